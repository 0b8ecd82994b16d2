-- At REPEATABLE READ, taking a lock does not refresh the snapshot.
--
-- Each session locks the course before it counts the places taken. But B's first
-- SELECT has already fixed its snapshot, so B counts as of before A's commit.
-- READ COMMITTED is the safer level here. At REPEATABLE READ, lock first.
-- check: invariant, deadlock-free
-- expect: invariant violated, deadlock-free holds
-- expect: invariant holds at rc
-- invariant: SELECT COUNT(*) <= 1 FROM enrolment

CREATE TABLE course (id INT PRIMARY KEY, code CHAR(5) NOT NULL, places INT NOT NULL);
CREATE TABLE enrolment (course INT, student INT, PRIMARY KEY (course, student));
INSERT INTO course VALUES (1, 'DB101', 1);

A: BEGIN;
A: SELECT id INTO @course FROM course WHERE code = 'DB101';
B: BEGIN;
B: SELECT id INTO @course FROM course WHERE code = 'DB101';
A: SELECT places INTO @places FROM course WHERE id = @course FOR UPDATE;
B: SELECT places INTO @places FROM course WHERE id = @course FOR UPDATE; -- waits
A: SELECT COUNT(*) INTO @taken FROM enrolment WHERE course = @course;
A: IF @taken < @places THEN INSERT INTO enrolment VALUES (@course, 1); END IF;
A: COMMIT;
B: SELECT COUNT(*) INTO @taken FROM enrolment WHERE course = @course;
B: IF @taken < @places THEN INSERT INTO enrolment VALUES (@course, 2); END IF;
B: COMMIT;
