-- A unique secondary hit, live and then marked.
CREATE TABLE seat (id INT PRIMARY KEY, code INT, taken INT, UNIQUE KEY code (code));
INSERT INTO seat VALUES (4, 10, 0), (8, 20, 0), (12, 30, 0);

A: BEGIN;
A: SELECT * FROM seat WHERE code = 20 FOR UPDATE;
A: DELETE FROM seat WHERE id = 8;
A: BEGIN;
A: SELECT * FROM seat WHERE code = 20 FOR UPDATE;
