-- Principle 2: a search locks what it visits, not what it matches.
--
-- No index serves A's search, so it visits and locks every row, the open
-- tickets too. That stops B from closing one behind A's back. Try
-- --without visited, or READ COMMITTED, which unlocks rows that don't match.
-- check: phantom-free, deadlock-free
-- expect: phantom-free holds, deadlock-free holds
-- expect: phantom-free violated at rc

CREATE TABLE ticket (id INT PRIMARY KEY, state VARCHAR(10) NOT NULL);
INSERT INTO ticket VALUES (1, 'open'), (2, 'closed'), (3, 'open');

A: BEGIN;
A: SELECT id FROM ticket WHERE state = 'closed' FOR UPDATE;
B: UPDATE ticket SET state = 'closed' WHERE id = 1; -- waits
A: DELETE FROM ticket WHERE state = 'closed';
A: COMMIT;
