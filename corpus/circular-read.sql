-- Each of two transactions sees the other's write.
--
-- Each party signs, and then finds that the other signed first. Above
-- READ UNCOMMITTED that cannot happen. The opposite can, up to REPEATABLE READ:
-- neither sees the other's signature, which is a write skew.
-- isolation: ru
-- check: invariant, serializable, deadlock-free
-- expect: invariant violated, serializable violated, deadlock-free holds
-- expect: invariant holds at rc, serializable violated at rr
-- finally: NOT (@A.other <=> 1 AND @B.other <=> 1)

CREATE TABLE party (id INT PRIMARY KEY, agreed INT NOT NULL);
INSERT INTO party VALUES (1, 0), (2, 0);

A: BEGIN;
B: BEGIN;
A: UPDATE party SET agreed = 1 WHERE id = 1;
B: UPDATE party SET agreed = 1 WHERE id = 2;
A: SELECT agreed INTO @other FROM party WHERE id = 2;
B: SELECT agreed INTO @other FROM party WHERE id = 1;
A: COMMIT;
B: COMMIT;
