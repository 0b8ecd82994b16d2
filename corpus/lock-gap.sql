-- A search that finds nothing locks the gap, against inserts only.
--
-- A and B both lock the gap (10, 20) exclusively, and neither waits: gap locks
-- never conflict with each other, nor with a change to the rows at their ends.
-- C's insert waits until both have gone.
-- check: phantom-free, deadlock-free
-- expect: phantom-free holds, deadlock-free holds
-- expect: phantom-free violated at rc

CREATE TABLE seat (number INT PRIMARY KEY, guest VARCHAR(20) NOT NULL);
INSERT INTO seat VALUES (10, 'ann'), (20, 'bob');

A: BEGIN;
A: SELECT * FROM seat WHERE number = 14 FOR UPDATE;
B: BEGIN;
B: SELECT * FROM seat WHERE number = 16 FOR UPDATE;
C: UPDATE seat SET guest = 'cat' WHERE number = 20;
C: INSERT INTO seat VALUES (14, 'dan'); -- waits
B: COMMIT;
A: SELECT * FROM seat WHERE number = 14 FOR UPDATE;
A: COMMIT;
