-- Each side's check locks what it finds in the other table.
CREATE TABLE team (id INT PRIMARY KEY);
INSERT INTO team VALUES (2), (4), (6);
CREATE TABLE player (id INT PRIMARY KEY, team INT, KEY team (team), FOREIGN KEY (team) REFERENCES team (id));
INSERT INTO player VALUES (1, 2);

A: BEGIN;
A: INSERT INTO player VALUES (2, 3);
A: INSERT INTO player VALUES (3, 9);
A: INSERT INTO player VALUES (4, 4);
B: BEGIN;
B: DELETE FROM team WHERE id = 2;
B: DELETE FROM team WHERE id = 4;
A: ROLLBACK;
