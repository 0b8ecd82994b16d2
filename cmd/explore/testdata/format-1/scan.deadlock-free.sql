-- engine: mysql-8.0
-- isolation: rr
-- check: deadlock-free
-- expect: deadlock-free violated

CREATE TABLE t (id INT PRIMARY KEY, c INT, d INT, KEY c (c));
INSERT INTO t VALUES (0, 0, 0), (15, 15, 15);

A: BEGIN;
A: UPDATE t SET d = 1 WHERE id = 15;
-- index: none
B: SELECT * FROM t WHERE c = 5 FOR UPDATE;
A: UPDATE t SET d = 1 WHERE id = 0;
