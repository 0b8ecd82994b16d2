-- A new row is locked, though no lock is listed until someone asks.
--
-- The row carries its writer's transaction id, and that is the lock. B's request
-- turns it into a listed one, and then waits for it. See run --locks.
-- expect: deadlock-free holds, serializable holds, phantom-free holds

CREATE TABLE upload (id INT PRIMARY KEY, scanned INT NOT NULL);
INSERT INTO upload VALUES (1, 1);

A: BEGIN;
A: INSERT INTO upload VALUES (2, 0);
B: UPDATE upload SET scanned = 1 WHERE id = 2; -- waits
A: COMMIT;
