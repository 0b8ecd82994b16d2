-- engine: mysql-8.0
-- isolation: rr
-- check: deadlock-free
-- expect: deadlock-free violated

CREATE TABLE t (id INT PRIMARY KEY, d INT);
INSERT INTO t VALUES (0, 0), (5, 5);

A: DELETE FROM t WHERE id = 5;
A: BEGIN;
A: SELECT * FROM t WHERE id = 5 FOR UPDATE;
-- purge-now: t.PRIMARY (5)
B: BEGIN;
B: UPDATE t SET d = 2 WHERE id = 0;
B: INSERT INTO t VALUES (7, 7);
A: UPDATE t SET d = 1 WHERE id = 0;
