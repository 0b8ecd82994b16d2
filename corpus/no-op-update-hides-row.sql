-- At REPEATABLE READ, a transaction can fail to see its own UPDATE.
--
-- B has already closed the ticket, so A's UPDATE changes nothing and writes no
-- version. A's snapshot goes on showing the row as open, right after A closed
-- it. MySQL 5.7 without a row binary log does write one, and shows it closed.
-- check: invariant, serializable, deadlock-free
-- expect: invariant violated, serializable violated, deadlock-free holds
-- expect: invariant holds at rc, invariant holds on mysql-5.7
-- finally: @A.after = 'closed'

CREATE TABLE ticket (id INT PRIMARY KEY, state VARCHAR(10) NOT NULL);
INSERT INTO ticket VALUES (1, 'open');

A: BEGIN;
A: SELECT state INTO @before FROM ticket WHERE id = 1;
B: UPDATE ticket SET state = 'closed' WHERE id = 1;
A: UPDATE ticket SET state = 'closed' WHERE id = 1;
A: SELECT state INTO @after FROM ticket WHERE id = 1;
A: COMMIT;
