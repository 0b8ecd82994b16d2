-- A table is dropped and another made while a transaction has locks in a third.
CREATE TABLE team (id INT PRIMARY KEY);
INSERT INTO team VALUES (2), (4), (6);
CREATE TABLE item (id INT PRIMARY KEY, bin INT, qty INT, KEY bin (bin));
INSERT INTO item VALUES (4, 10, 1), (8, 20, 2), (12, 30, 3);

A: BEGIN;
A: UPDATE item SET qty = 0 WHERE id = 4;
B: BEGIN;
B: SELECT id FROM team;
C: DROP TABLE team;
D: SELECT id FROM team;
B: COMMIT;
C: CREATE TABLE log (n INT);
C: INSERT INTO log VALUES (1);
C: DELETE FROM item WHERE id = 4;
A: COMMIT;
