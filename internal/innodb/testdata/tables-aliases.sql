-- Each mention of a table needs a lock under its own name, whose mode its locking reads take.
CREATE TABLE item (id INT PRIMARY KEY, bin INT, qty INT, KEY bin (bin));
INSERT INTO item VALUES (4, 10, 1), (8, 20, 2), (12, 30, 3);
CREATE TABLE team (id INT PRIMARY KEY);
INSERT INTO team VALUES (2), (4), (6);

A: SET autocommit = 0;
A: LOCK TABLES item WRITE, team AS t READ;
A: SELECT id FROM team;
A: SELECT id FROM team AS t;
A: DELETE t FROM team AS t;
A: INSERT INTO item SELECT id + 1, bin, qty FROM item;
A: SELECT qty FROM item WHERE id = 4 LOCK IN SHARE MODE;
A: ALTER TABLE team ADD city INT;
A: UNLOCK TABLES;
