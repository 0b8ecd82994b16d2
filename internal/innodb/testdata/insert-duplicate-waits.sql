-- A duplicate check waits for the inserter, and fails when that commits.
CREATE TABLE seat (id INT PRIMARY KEY, code INT, taken INT, UNIQUE KEY code (code));
INSERT INTO seat VALUES (4, 10, 0), (8, 20, 0), (12, 30, 0);

A: BEGIN;
A: INSERT INTO seat VALUES (5, 15, 0);
B: BEGIN;
B: INSERT INTO seat VALUES (6, 15, 0);
A: COMMIT;
