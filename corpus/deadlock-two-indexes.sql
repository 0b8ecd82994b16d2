-- Two single statements deadlock on one row, through two indexes.
--
-- A locks the entry in the index on owner, and then the row. B locks the row,
-- and then the entry, to delete it. B must come between A's two requests, which
-- a server meets only under load and --grain statement never does.
-- check: deadlock-free
-- expect: deadlock-free violated, deadlock-free violated at rc

CREATE TABLE token (id INT PRIMARY KEY, owner INT NOT NULL, revoked INT NOT NULL, KEY (owner));
INSERT INTO token VALUES (1, 10, 0), (2, 20, 0), (3, 30, 0);

-- pause: A after 3
A: UPDATE token SET revoked = 1 WHERE owner = 20; -- waits, then error 1213
B: DELETE FROM token WHERE id = 2; -- waits
-- resume: A
