-- engine: mysql-8.0
-- isolation: rr
-- check: error-free
-- lock-timeouts: on
-- expect: error-free violated

CREATE TABLE t (id INT PRIMARY KEY, d INT);
INSERT INTO t VALUES (2, 0);

A: BEGIN;
A: UPDATE t SET d = 1 WHERE id = 2;
-- choose: B @id in (2)
B: UPDATE t SET d = 2 WHERE id = @id;
-- times-out: B
