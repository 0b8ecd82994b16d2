-- Two workers pick the same job.
--
-- Both read the first free job before either has marked it as its own.
-- check: invariant, deadlock-free
-- expect: invariant violated, deadlock-free holds
-- expect: invariant violated at rc, deadlock-free violated at serializable
-- invariant: SELECT MAX(runs) <= 1 FROM job

CREATE TABLE job (id INT PRIMARY KEY, worker CHAR(1), runs INT NOT NULL);
INSERT INTO job VALUES (1, NULL, 0), (2, NULL, 0);

A: BEGIN;
A: SELECT id INTO @job FROM job WHERE worker IS NULL ORDER BY id LIMIT 1;
B: BEGIN;
B: SELECT id INTO @job FROM job WHERE worker IS NULL ORDER BY id LIMIT 1;
A: UPDATE job SET worker = 'A', runs = runs + 1 WHERE id = @job;
A: COMMIT;
B: UPDATE job SET worker = 'B', runs = runs + 1 WHERE id = @job;
B: COMMIT;
