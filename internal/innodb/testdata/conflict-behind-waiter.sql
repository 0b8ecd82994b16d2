-- A shared request queues behind a waiting exclusive one, although the holder is shared too.
CREATE TABLE item (id INT PRIMARY KEY, bin INT, qty INT, KEY bin (bin));
INSERT INTO item VALUES (4, 10, 1), (8, 20, 2), (12, 30, 3);

A: BEGIN;
A: DELETE FROM item WHERE id = 99;
A: SELECT qty FROM item WHERE id = 4 LOCK IN SHARE MODE;
B: BEGIN;
B: UPDATE item SET qty = 1 WHERE id = 4;
C: BEGIN;
C: DELETE FROM item WHERE id = 99;
C: SELECT qty FROM item WHERE id = 4 LOCK IN SHARE MODE;
A: COMMIT;
B: COMMIT;
