-- On MySQL 8 a foreign key gets an index of its own beside a DESC one, but checks by the first.
CREATE TABLE team (id INT PRIMARY KEY);
INSERT INTO team VALUES (2), (4);
CREATE TABLE player (id INT PRIMARY KEY, team INT, KEY newest (team DESC), FOREIGN KEY (team) REFERENCES team (id));
INSERT INTO player VALUES (1, 2);

A: BEGIN;
A: INSERT INTO player VALUES (3, 4), (3, 4);
A: DELETE FROM team WHERE id = 2;
