-- At READ COMMITTED an UPDATE passes locked rows that it doesn't want.
--
-- B scans the table and meets the row that A has locked. It tests the last
-- committed version, finds no match, and goes on. A DELETE has no such
-- semi-consistent read, so C waits. At REPEATABLE READ, B waits too.
-- isolation: rc
-- check: deadlock-free
-- expect: deadlock-free holds

CREATE TABLE mail (id INT PRIMARY KEY, folder VARCHAR(10) NOT NULL, seen INT NOT NULL);
INSERT INTO mail VALUES (1, 'inbox', 0), (2, 'work', 0), (3, 'spam', 0);

A: BEGIN;
A: UPDATE mail SET seen = 1 WHERE folder = 'inbox';
B: UPDATE mail SET seen = 1 WHERE folder = 'work';
C: DELETE FROM mail WHERE folder = 'spam'; -- waits
A: COMMIT;
