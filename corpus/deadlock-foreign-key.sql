-- Inserting a child and then updating its parent deadlocks.
--
-- The foreign key check takes a shared lock on the parent row. Both sessions
-- hold one, and each needs the other's gone to update the row. The cure is to
-- update the parent first.
-- check: deadlock-free
-- expect: deadlock-free violated, deadlock-free violated at rc

CREATE TABLE post (id INT PRIMARY KEY, replies INT NOT NULL);
CREATE TABLE reply (id INT PRIMARY KEY, post INT NOT NULL, FOREIGN KEY (post) REFERENCES post (id));
INSERT INTO post VALUES (1, 0);

A: BEGIN;
A: INSERT INTO reply VALUES (1, 1);
B: BEGIN;
B: INSERT INTO reply VALUES (2, 1);
A: UPDATE post SET replies = replies + 1 WHERE id = 1; -- waits
B: UPDATE post SET replies = replies + 1 WHERE id = 1; -- waits, then error 1213
A: COMMIT;
B: COMMIT;
