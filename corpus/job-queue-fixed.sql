-- With FOR UPDATE SKIP LOCKED, each worker gets a job of its own.
--
-- B passes over the job that A has locked, and does not wait. MySQL 5.7 has no
-- SKIP LOCKED; FOR UPDATE alone is as safe, with the workers taking turns.
-- check: invariant, deadlock-free
-- expect: invariant holds, deadlock-free holds
-- expect: invariant holds at rc, deadlock-free holds at rc
-- invariant: SELECT MAX(runs) <= 1 FROM job
-- finally: SELECT MIN(runs) = 1 FROM job

CREATE TABLE job (id INT PRIMARY KEY, worker CHAR(1), runs INT NOT NULL);
INSERT INTO job VALUES (1, NULL, 0), (2, NULL, 0);

A: BEGIN;
A: SELECT id INTO @job FROM job WHERE worker IS NULL ORDER BY id LIMIT 1 FOR UPDATE SKIP LOCKED;
B: BEGIN;
B: SELECT id INTO @job FROM job WHERE worker IS NULL ORDER BY id LIMIT 1 FOR UPDATE SKIP LOCKED;
A: UPDATE job SET worker = 'A', runs = runs + 1 WHERE id = @job;
B: UPDATE job SET worker = 'B', runs = runs + 1 WHERE id = @job;
A: COMMIT;
B: COMMIT;
