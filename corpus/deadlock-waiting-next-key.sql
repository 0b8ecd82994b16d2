-- A next-key lock blocks inserts while it is still waiting.
--
-- B waits for A's lock on list 20. Its request covers the gap below too, so A's
-- insert into that gap queues behind B. B has been granted no row lock at all,
-- and is the victim.
-- check: deadlock-free
-- expect: deadlock-free violated, deadlock-free holds at rc

CREATE TABLE task (id INT PRIMARY KEY, list INT NOT NULL, done INT NOT NULL, KEY (list));
INSERT INTO task VALUES (1, 10, 0), (2, 20, 0), (3, 30, 0);

A: BEGIN;
A: SELECT * FROM task WHERE list = 20 FOR UPDATE;
B: UPDATE task SET done = 1 WHERE list = 20; -- waits, then error 1213
A: INSERT INTO task VALUES (4, 15, 0); -- waits
A: COMMIT;
