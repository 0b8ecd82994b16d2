-- A statement that held no lock before backs off from a deadlock, and gets no error.
CREATE TABLE item (id INT PRIMARY KEY, bin INT, qty INT, KEY bin (bin));
INSERT INTO item VALUES (4, 10, 1), (8, 20, 2), (12, 30, 3);
CREATE TABLE team (id INT PRIMARY KEY);
INSERT INTO team VALUES (2), (4), (6);

A: LOCK TABLES team WRITE;
B: INSERT INTO team SELECT id FROM item WHERE id = 8;
C: LOCK TABLES item WRITE, team READ;
A: UNLOCK TABLES;
C: UNLOCK TABLES;
