-- A new primary key is a mark and an insert in every index, so the unique key is checked again.
CREATE TABLE seat (id INT PRIMARY KEY, code INT, taken INT, UNIQUE KEY code (code));
INSERT INTO seat VALUES (4, 10, 0), (8, 20, 0), (12, 30, 0);

A: BEGIN;
A: UPDATE seat SET id = 9 WHERE id = 8;
B: SET SESSION TRANSACTION ISOLATION LEVEL READ UNCOMMITTED;
B: SELECT id FROM seat FORCE INDEX (PRIMARY);
C: SELECT id FROM seat FORCE INDEX (PRIMARY);
