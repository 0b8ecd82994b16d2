-- ON DUPLICATE KEY UPDATE inserts or updates under one lock.
--
-- B waits for A's new row, and then adds to it.
-- check: error-free, invariant, deadlock-free
-- expect: error-free holds, invariant holds, deadlock-free holds
-- expect: error-free holds at rc, invariant holds at rc, deadlock-free holds at rc
-- finally: SELECT hits = 2 FROM counter WHERE page = 'home'

CREATE TABLE counter (page VARCHAR(20) PRIMARY KEY, hits INT NOT NULL);

A: BEGIN;
A: INSERT INTO counter VALUES ('home', 1) ON DUPLICATE KEY UPDATE hits = hits + 1;
B: BEGIN;
B: INSERT INTO counter VALUES ('home', 1) ON DUPLICATE KEY UPDATE hits = hits + 1; -- waits
A: COMMIT;
B: COMMIT;
