-- A cascade locks each child's entry and row. A duplicate that it makes is an error even under IGNORE.
CREATE TABLE team (id INT PRIMARY KEY);
INSERT INTO team VALUES (2), (4), (6);
CREATE TABLE kit (team INT PRIMARY KEY, FOREIGN KEY (team) REFERENCES team (id) ON UPDATE CASCADE);
CREATE TABLE fan (id INT PRIMARY KEY, team INT, KEY team (team), FOREIGN KEY (team) REFERENCES team (id) ON DELETE SET NULL ON UPDATE CASCADE);
INSERT INTO kit VALUES (2), (4);
INSERT INTO fan VALUES (1, 6), (2, 6);

A: UPDATE IGNORE team SET id = 4 WHERE id = 2;
A: BEGIN;
A: DELETE FROM team WHERE id = 6;
A: COMMIT;
