-- Where the flush waits for tables in use, it waits for LOCK TABLES READ, and their readers with it.
CREATE TABLE item (id INT PRIMARY KEY, bin INT, qty INT, KEY bin (bin));
INSERT INTO item VALUES (4, 10, 1), (8, 20, 2), (12, 30, 3);
CREATE TABLE team (id INT PRIMARY KEY);
INSERT INTO team VALUES (2), (4), (6);

A: LOCK TABLES item READ;
B: FLUSH TABLES WITH READ LOCK;
C: SELECT id FROM team;
C: SELECT id FROM item FORCE INDEX (PRIMARY);
A: UNLOCK TABLES;
B: UNLOCK TABLES;
