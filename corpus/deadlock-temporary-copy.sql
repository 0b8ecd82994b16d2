-- Copying rows into a temporary table locks them.
--
-- A's report changes nothing that B can see. But CREATE TABLE ... SELECT takes a
-- shared lock on each row that it reads, in key order, and B locks the rows in
-- the other order. At READ COMMITTED the copy reads a snapshot.
-- check: deadlock-free
-- expect: deadlock-free violated, deadlock-free holds at rc

CREATE TABLE account (id INT PRIMARY KEY, balance INT NOT NULL);
INSERT INTO account VALUES (1, 100), (2, 100), (3, 100), (4, 100), (5, 100);

B: BEGIN;
B: UPDATE account SET balance = balance - 10 WHERE id > 1;
A: CREATE TEMPORARY TABLE report SELECT * FROM account; -- waits, then error 1213
B: UPDATE account SET balance = balance + 40 WHERE id = 1; -- waits
B: COMMIT;
A: DROP TEMPORARY TABLE IF EXISTS report;
