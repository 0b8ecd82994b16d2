-- An UPDATE passes a locked row whose committed version doesn't match. A DELETE waits.
-- isolation: rc
CREATE TABLE item (id INT PRIMARY KEY, bin INT, qty INT, KEY bin (bin));
INSERT INTO item VALUES (4, 10, 1), (8, 20, 2), (12, 30, 3);

A: BEGIN;
A: UPDATE item SET qty = 3 WHERE id = 4;
B: BEGIN;
B: UPDATE item SET bin = 31 WHERE qty = 3;
B: DELETE FROM item WHERE qty = 77;
A: COMMIT;
