-- Which tables a foreign key adds to LOCK TABLES, and whether the session may then use them.
CREATE TABLE team (id INT PRIMARY KEY);
INSERT INTO team VALUES (2), (4), (6);
CREATE TABLE player (id INT PRIMARY KEY, team INT, FOREIGN KEY (team) REFERENCES team (id) ON DELETE CASCADE);
INSERT INTO player VALUES (1, 2);

A: LOCK TABLES team WRITE;
A: DELETE FROM player WHERE id = 1;
B: SELECT id FROM player;
A: UNLOCK TABLES;
A: LOCK TABLES player WRITE;
B: DELETE FROM team WHERE id = 6;
A: UNLOCK TABLES;
