-- Tables to be read are locked by name, or else as they are listed.
CREATE TABLE item (id INT PRIMARY KEY, bin INT, qty INT, KEY bin (bin));
INSERT INTO item VALUES (4, 10, 1), (8, 20, 2), (12, 30, 3);
CREATE TABLE team (id INT PRIMARY KEY);
INSERT INTO team VALUES (2), (4), (6);

A: BEGIN;
A: DELETE FROM item WHERE id = 4;
B: LOCK TABLES team READ, item READ;
C: DELETE FROM team WHERE id = 2;
A: COMMIT;
B: UNLOCK TABLES;
