-- A transaction that reads and then writes deadlocks with an ALTER.
--
-- The ALTER waits for the metadata lock of A's read. A's write needs a stronger
-- one, and queues behind the ALTER. No row lock is involved, so InnoDB's
-- deadlock report shows nothing.
-- check: deadlock-free
-- expect: deadlock-free violated, deadlock-free violated at rc

CREATE TABLE customer (id INT PRIMARY KEY, name VARCHAR(20) NOT NULL);
INSERT INTO customer VALUES (1, 'ann');

A: BEGIN;
A: SELECT name FROM customer WHERE id = 1;
migration: ALTER TABLE customer ADD COLUMN phone VARCHAR(20); -- waits
A: UPDATE customer SET name = 'anne' WHERE id = 1; -- waits, then error 1213
A: COMMIT;
