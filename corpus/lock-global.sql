-- The global read lock stops writes and commits, but not reads.
--
-- The backup gets its lock though A's transaction is open, since A is idle.
-- From then on A cannot commit and B cannot write, so the backup sees the
-- tables stand still.
-- check: deadlock-free, invariant
-- expect: deadlock-free holds, invariant holds
-- finally: @backup.first = @backup.second

CREATE TABLE sale (id INT PRIMARY KEY, cents INT NOT NULL);
INSERT INTO sale VALUES (1, 500);

A: BEGIN;
A: INSERT INTO sale VALUES (2, 300);
backup: FLUSH TABLES WITH READ LOCK;
backup: SELECT SUM(cents) INTO @first FROM sale;
A: COMMIT; -- waits
B: SELECT cents FROM sale WHERE id = 1;
B: INSERT INTO sale VALUES (3, 900); -- waits
backup: SELECT SUM(cents) INTO @second FROM sale;
backup: UNLOCK TABLES;
