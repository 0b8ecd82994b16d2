-- So does the rollback of such an update, here from NULL: B, which waited for it, then outweighs A.
CREATE TABLE job (id INT PRIMARY KEY, owner INT);
INSERT INTO job VALUES (1, NULL), (2, 5);

A: BEGIN;
A: UPDATE job SET owner = 7 WHERE id = 1;
B: BEGIN;
B: SELECT * FROM job WHERE id = 1 FOR UPDATE;
A: ROLLBACK;
A: BEGIN;
A: UPDATE job SET owner = 6 WHERE id = 2;
A: SELECT * FROM job WHERE id = 1 FOR UPDATE;
B: SELECT * FROM job WHERE id = 2 FOR UPDATE;
