-- A third session makes deadlock-two-indexes happen every time.
--
-- C holds the row, so that B queues for it, and A behind B with the index entry
-- in hand. Unlike a pause, this can be typed into three terminals.
-- check: deadlock-free
-- grain: statement
-- expect: deadlock-free violated, deadlock-free violated at rc

CREATE TABLE token (id INT PRIMARY KEY, owner INT NOT NULL, revoked INT NOT NULL, KEY (owner));
INSERT INTO token VALUES (1, 10, 0), (2, 20, 0), (3, 30, 0);

C: BEGIN;
C: SELECT * FROM token WHERE id = 2 FOR UPDATE;
B: DELETE FROM token WHERE id = 2; -- waits
A: UPDATE token SET revoked = 1 WHERE owner = 20; -- waits, then error 1213
C: COMMIT;
