-- An update that changes a field's size moves the record, which makes its waiters heavier: the second time, A loses.
CREATE TABLE job (id INT PRIMARY KEY, state VARCHAR(10));
INSERT INTO job VALUES (1, 'new'), (2, 'new');

A: BEGIN;
A: SELECT * FROM job WHERE id = 1 FOR UPDATE;
B: BEGIN;
B: SELECT * FROM job WHERE id = 2 FOR UPDATE;
B: SELECT * FROM job WHERE id = 1 FOR UPDATE;
A: UPDATE job SET state = 'old' WHERE id = 1;
A: SELECT * FROM job WHERE id = 2 FOR UPDATE;
A: ROLLBACK;
B: ROLLBACK;

A: BEGIN;
A: SELECT * FROM job WHERE id = 1 FOR UPDATE;
B: BEGIN;
B: SELECT * FROM job WHERE id = 2 FOR UPDATE;
B: SELECT * FROM job WHERE id = 1 FOR UPDATE;
A: UPDATE job SET state = 'running' WHERE id = 1;
A: SELECT * FROM job WHERE id = 2 FOR UPDATE;
A: ROLLBACK;
B: ROLLBACK;
