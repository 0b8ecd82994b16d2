-- A statement that held no lock before backs off from a deadlock, and gets no error.
CREATE TABLE item (id INT PRIMARY KEY, bin INT, qty INT, KEY bin (bin));
INSERT INTO item VALUES (4, 10, 1), (8, 20, 2), (12, 30, 3);
CREATE TABLE team (id INT PRIMARY KEY);
INSERT INTO team VALUES (2), (4), (6);

A: BEGIN;
A: SELECT id FROM team WHERE id = 2;
B: LOCK TABLES team WRITE;
C: SELECT item.id FROM item STRAIGHT_JOIN team WHERE item.id = 4 AND team.id = 4;
A: ALTER TABLE item COMMENT 'stock';
B: DELETE FROM team WHERE id = 6;
B: UNLOCK TABLES;
A: BEGIN;
A: SELECT id FROM team WHERE id = 2;
B: TRUNCATE team;
C: SELECT item.id FROM item STRAIGHT_JOIN team WHERE item.id = 4 AND team.id = 4;
D: LOCK TABLES item WRITE;
A: SELECT id FROM item WHERE id = 4;
D: UNLOCK TABLES;
A: COMMIT;
