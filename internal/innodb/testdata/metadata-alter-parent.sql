-- Whether ALTER TABLE on a parent waits for a transaction that has used only the child.
CREATE TABLE team (id INT PRIMARY KEY, city INT);
INSERT INTO team VALUES (2, 0), (4, 0), (6, 0);
CREATE TABLE player (id INT PRIMARY KEY, team INT, FOREIGN KEY (team) REFERENCES team (id));
INSERT INTO player VALUES (1, 2);

A: BEGIN;
A: SELECT id FROM player WHERE id = 1 FOR UPDATE;
B: ALTER TABLE team ADD coach INT;
A: COMMIT;
