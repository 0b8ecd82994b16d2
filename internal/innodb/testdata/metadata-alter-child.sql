-- Whether ALTER TABLE on a child waits for a writer of the parent, from which a cascade could come.
CREATE TABLE team (id INT PRIMARY KEY, city INT);
INSERT INTO team VALUES (2, 0), (4, 0), (6, 0);
CREATE TABLE player (id INT PRIMARY KEY, team INT, FOREIGN KEY (team) REFERENCES team (id) ON DELETE CASCADE);
INSERT INTO player VALUES (1, 2);

A: BEGIN;
A: INSERT INTO team VALUES (8, 0);
B: ALTER TABLE player ADD age INT;
A: COMMIT;
