-- Two transactions lock the same rows in opposite orders.
--
-- Each holds the row that the other wants next. No isolation level helps. The
-- cure is one order for all, as in transfer-fixed.
-- check: deadlock-free
-- expect: deadlock-free violated, deadlock-free violated at rc

CREATE TABLE stock (sku INT PRIMARY KEY, units INT NOT NULL);
INSERT INTO stock VALUES (1, 10), (2, 10);

A: BEGIN;
A: UPDATE stock SET units = units - 1 WHERE sku = 1;
B: BEGIN;
B: UPDATE stock SET units = units - 1 WHERE sku = 2;
A: UPDATE stock SET units = units - 1 WHERE sku = 2; -- waits
B: UPDATE stock SET units = units - 1 WHERE sku = 1; -- waits, then error 1213
A: COMMIT;
B: COMMIT;
