-- A DESC key turns the gaps around, where the engine has such keys.
CREATE TABLE score (id INT PRIMARY KEY, points INT, note INT, KEY points (points DESC));
INSERT INTO score VALUES (1, 10, 0), (2, 20, 0), (3, 30, 0);

A: BEGIN;
A: UPDATE score FORCE INDEX (points) SET note = 1 WHERE points = 20;
B: INSERT INTO score VALUES (4, 10, 0);
