-- Which error a write gets under LOCK TABLES READ, when its parent is not locked at all.
CREATE TABLE team (id INT PRIMARY KEY, city INT);
INSERT INTO team VALUES (2, 0), (4, 0), (6, 0);
CREATE TABLE player (id INT PRIMARY KEY, team INT, FOREIGN KEY (team) REFERENCES team (id));
INSERT INTO player VALUES (1, 2);

A: LOCK TABLES player READ;
A: INSERT INTO player VALUES (3, 4);
A: UNLOCK TABLES;
