-- DDL on a parent waits for a transaction that only checked a key in it.
CREATE TABLE team (id INT PRIMARY KEY);
INSERT INTO team VALUES (2), (4), (6);
CREATE TABLE player (id INT PRIMARY KEY, team INT, FOREIGN KEY (team) REFERENCES team (id));

A: BEGIN;
A: INSERT INTO player VALUES (1, 2);
B: ALTER TABLE team ADD city INT, FORCE;
A: COMMIT;
