-- Neither detector sees a cycle through both kinds of lock.
CREATE TABLE item (id INT PRIMARY KEY, bin INT, qty INT, KEY bin (bin));
INSERT INTO item VALUES (4, 10, 1), (8, 20, 2), (12, 30, 3);
CREATE TABLE team (id INT PRIMARY KEY);
INSERT INTO team VALUES (2), (4), (6);

A: BEGIN;
A: UPDATE item SET qty = 0 WHERE id = 4;
B: BEGIN;
B: DELETE FROM team WHERE id = 2;
C: TRUNCATE team;
A: SELECT id FROM team;
B: DELETE FROM item WHERE id = 4;
