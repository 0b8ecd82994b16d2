-- A duplicate leaves a shared lock, and on some engines a gap lock where the undone entry was.
CREATE TABLE seat (id INT PRIMARY KEY, code INT, taken INT, UNIQUE KEY code (code));
INSERT INTO seat VALUES (4, 10, 0), (8, 20, 0), (12, 30, 0);

A: BEGIN;
A: INSERT INTO seat VALUES (4, 99, 0);
A: INSERT IGNORE INTO seat VALUES (6, 30, 0);
