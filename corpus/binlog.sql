-- Without gap locks, a statement-format replica drifts from its source.
--
-- A ships every paid order. Meanwhile B pays for an old order and C places a
-- new, paid one. The binlog lists transactions as they commit, so if B or C
-- slips in after A's UPDATE and commits first, the replica ships their orders
-- too. At REPEATABLE READ, A's next-key locks make both wait.
-- check: binlog-consistent, phantom-free, deadlock-free
-- expect: binlog-consistent holds, phantom-free holds, deadlock-free holds
-- expect: binlog-consistent violated at rc, phantom-free violated at rc

CREATE TABLE orders (id INT PRIMARY KEY, paid INT NOT NULL, shipped INT NOT NULL);
INSERT INTO orders VALUES (10, 0, 0), (20, 1, 0), (30, 0, 0);

A: BEGIN;
A: SELECT id FROM orders WHERE paid = 1 FOR UPDATE;
A: UPDATE orders SET shipped = 1 WHERE paid = 1;
B: UPDATE orders SET paid = 1 WHERE id = 10; -- waits
C: INSERT INTO orders VALUES (15, 1, 0); -- waits
A: COMMIT;
