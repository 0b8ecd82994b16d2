-- A named lock that is released before COMMIT guards nothing.
--
-- GET_LOCK ignores transactions. A lets go while its insert is uncommitted, so
-- B's turn begins with a count that lacks it. The cure is to release after COMMIT.
-- check: invariant, deadlock-free
-- invariant: SELECT COUNT(*) <= 1 FROM leader
-- expect: invariant violated, deadlock-free holds

CREATE TABLE leader (name VARCHAR(10) PRIMARY KEY);

A: BEGIN;
A: DO GET_LOCK('election', 60);
B: BEGIN;
B: DO GET_LOCK('election', 60); -- waits
A: SELECT COUNT(*) INTO @n FROM leader;
A: INSERT INTO leader SELECT 'ann' FROM DUAL WHERE @n = 0;
A: DO RELEASE_LOCK('election');
B: SELECT COUNT(*) INTO @n FROM leader;
B: INSERT INTO leader SELECT 'bob' FROM DUAL WHERE @n = 0;
B: DO RELEASE_LOCK('election');
A: COMMIT;
B: COMMIT;
