-- Whether a write with foreign_key_checks off still opens the child.
CREATE TABLE team (id INT PRIMARY KEY, city INT);
INSERT INTO team VALUES (2, 0), (4, 0), (6, 0);
CREATE TABLE player (id INT PRIMARY KEY, team INT, FOREIGN KEY (team) REFERENCES team (id) ON DELETE CASCADE);
INSERT INTO player VALUES (1, 2);

A: LOCK TABLES player READ;
B: SET foreign_key_checks = 0;
B: DELETE FROM team WHERE id = 6;
C: DELETE FROM team WHERE id = 4;
A: UNLOCK TABLES;
