-- A shared read from an index alone leaves the row unlocked.
--
-- The index on team has all that A selects, so A never visits the row, and B
-- changes it. FOR UPDATE, or selecting the score, would lock the row too.
-- expect: deadlock-free holds, serializable holds, phantom-free holds

CREATE TABLE player (id INT PRIMARY KEY, team INT NOT NULL, score INT NOT NULL, KEY (team));
INSERT INTO player VALUES (1, 10, 0), (2, 20, 0), (3, 30, 0);

A: BEGIN;
A: SELECT id FROM player WHERE team = 20 LOCK IN SHARE MODE;
B: UPDATE player SET score = 7 WHERE id = 2;
B: DELETE FROM player WHERE id = 2; -- waits
A: COMMIT;
