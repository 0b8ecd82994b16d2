-- READ COMMITTED lets go of rejected rows, through a secondary index as the engine pleases.
-- isolation: rc
CREATE TABLE item (id INT PRIMARY KEY, bin INT, qty INT, KEY bin (bin));
INSERT INTO item VALUES (4, 10, 1), (8, 20, 2), (12, 30, 3);

A: BEGIN;
A: DELETE FROM item WHERE qty = 2;
A: ROLLBACK;
A: BEGIN;
A: UPDATE item FORCE INDEX (bin) SET qty = 9 WHERE bin = 10 AND qty = 5;
A: BEGIN;
A: SELECT * FROM item FORCE INDEX (bin) WHERE bin > 15 AND bin < 25 FOR UPDATE;
