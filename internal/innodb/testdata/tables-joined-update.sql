-- An UPDATE opens every table that it joins as if to change it.
CREATE TABLE team (id INT PRIMARY KEY, city INT);
INSERT INTO team VALUES (2, 0), (4, 0), (6, 0);
CREATE TABLE player (id INT PRIMARY KEY, team INT, FOREIGN KEY (team) REFERENCES team (id));
INSERT INTO player VALUES (1, 2);

A: LOCK TABLES player READ;
B: UPDATE team JOIN player ON player.id = 1 SET city = player.team WHERE team.id = 4;
A: UNLOCK TABLES;
