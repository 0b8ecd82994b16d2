-- A cycle through the second of two shared holders may show only when the first has left.
CREATE TABLE item (id INT PRIMARY KEY, bin INT, qty INT, KEY bin (bin));
INSERT INTO item VALUES (4, 10, 1), (8, 20, 2), (12, 30, 3);

A: BEGIN;
A: DELETE FROM item WHERE id = 99;
A: SELECT id FROM item WHERE id = 4 LOCK IN SHARE MODE;
B: BEGIN;
B: DELETE FROM item WHERE id = 98;
B: SELECT id FROM item WHERE id = 4 LOCK IN SHARE MODE;
C: BEGIN;
C: UPDATE item SET qty = 0 WHERE id = 8;
C: DELETE FROM item WHERE id = 4;
B: DELETE FROM item WHERE id = 8;
A: COMMIT;
