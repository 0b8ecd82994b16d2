-- Three sessions insert one key, and the first rolls back.
--
-- B and C each wait with a shared lock to see whether A's row will be a
-- duplicate. When the row goes, both locks become gap locks, and each insert
-- waits for the other's. Duplicate checks do this at READ COMMITTED too. On a
-- server, B and C race, and either may be the victim.
-- check: deadlock-free
-- expect: deadlock-free violated, deadlock-free violated at rc

CREATE TABLE webhook (event INT PRIMARY KEY);

A: BEGIN;
A: INSERT INTO webhook VALUES (7);
B: INSERT INTO webhook VALUES (7); -- waits
C: INSERT INTO webhook VALUES (7); -- waits, then error 1213
A: ROLLBACK;
