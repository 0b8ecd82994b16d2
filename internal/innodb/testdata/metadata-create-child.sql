-- Whether a new foreign key waits for a reader of its parent.
CREATE TABLE team (id INT PRIMARY KEY, city INT);
INSERT INTO team VALUES (2, 0), (4, 0), (6, 0);
CREATE TABLE player (id INT PRIMARY KEY, team INT, FOREIGN KEY (team) REFERENCES team (id));
INSERT INTO player VALUES (1, 2);

A: BEGIN;
A: SELECT id FROM team WHERE id = 2;
B: CREATE TABLE coach (id INT PRIMARY KEY, team INT, FOREIGN KEY (team) REFERENCES team (id));
A: COMMIT;
