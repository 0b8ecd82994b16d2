-- One idle transaction and an ALTER TABLE stop every reader.
--
-- A transaction keeps a metadata lock on each table that it has read. The ALTER
-- waits for it, and all later statements queue behind the ALTER, plain SELECTs
-- too. Nothing deadlocks: the table is simply gone until the report commits.
-- check: deadlock-free
-- expect: deadlock-free holds

CREATE TABLE customer (id INT PRIMARY KEY, name VARCHAR(20) NOT NULL);
INSERT INTO customer VALUES (1, 'ann'), (2, 'bob');

report: BEGIN;
report: SELECT COUNT(*) FROM customer;
migration: ALTER TABLE customer ADD COLUMN phone VARCHAR(20); -- waits
web: SELECT name FROM customer WHERE id = 1; -- waits
report: COMMIT;
