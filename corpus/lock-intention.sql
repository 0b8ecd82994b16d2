-- Intention locks tell a table lock that rows are locked.
--
-- A session takes IS or IX on a table before it locks any of its rows. These
-- never conflict with each other, so A, B and C work side by side. D wants the
-- whole table, and waits for the two writers. On a server, that wait shows as one
-- for a metadata lock, which LOCK TABLES asks for first.
-- check: deadlock-free
-- expect: deadlock-free holds

CREATE TABLE stock (sku INT PRIMARY KEY, units INT NOT NULL);
INSERT INTO stock VALUES (1, 5), (2, 8), (3, 2);

A: BEGIN;
A: UPDATE stock SET units = units - 1 WHERE sku = 1;
B: BEGIN;
B: UPDATE stock SET units = units - 1 WHERE sku = 2;
C: BEGIN;
C: SELECT units FROM stock WHERE sku = 3 LOCK IN SHARE MODE;
D: LOCK TABLES stock READ; -- waits
A: COMMIT;
B: COMMIT;
D: UNLOCK TABLES;
C: COMMIT;
