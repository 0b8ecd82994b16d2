-- A cascade meets the same conflict.
-- set: innodb_snapshot_isolation=ON
CREATE TABLE team (id INT PRIMARY KEY);
INSERT INTO team VALUES (2), (4), (6);
CREATE TABLE player (id INT PRIMARY KEY, team INT, goals INT, FOREIGN KEY (team) REFERENCES team (id) ON DELETE CASCADE);
INSERT INTO player VALUES (1, 2, 0);

A: START TRANSACTION WITH CONSISTENT SNAPSHOT;
B: UPDATE player SET goals = 1 WHERE id = 1;
A: DELETE FROM team WHERE id = 2;
