-- New writers pass a waiting LOCK TABLES READ, and queue once it is granted.
CREATE TABLE item (id INT PRIMARY KEY, bin INT, qty INT, KEY bin (bin));
INSERT INTO item VALUES (4, 10, 1), (8, 20, 2), (12, 30, 3);

A: BEGIN;
A: UPDATE item SET qty = 0 WHERE id = 4;
B: LOCK TABLES item READ;
C: DELETE FROM item WHERE id = 8;
A: COMMIT;
C: DELETE FROM item WHERE id = 12;
B: DELETE FROM item;
B: UNLOCK TABLES;
