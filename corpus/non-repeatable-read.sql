-- A transaction reads one row twice and gets two answers.
--
-- A quotes one fare and charges another. READ COMMITTED takes a new snapshot for
-- each statement; REPEATABLE READ keeps the first.
-- isolation: rc
-- check: serializable, deadlock-free
-- expect: serializable violated, deadlock-free holds
-- expect: serializable holds at rr

CREATE TABLE flight (id INT PRIMARY KEY, fare INT NOT NULL);
INSERT INTO flight VALUES (1, 200);

A: BEGIN;
A: SELECT fare INTO @quoted FROM flight WHERE id = 1;
B: UPDATE flight SET fare = 260 WHERE id = 1;
A: SELECT fare INTO @charged FROM flight WHERE id = 1;
A: COMMIT;
