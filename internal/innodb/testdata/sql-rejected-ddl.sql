-- DDL that the server rejects commits first, waits for no reader, and lets the session go on.
CREATE TABLE part (id INT PRIMARY KEY, qty SMALLINT);
B: BEGIN;
B: SELECT * FROM part;
A: BEGIN;
A: INSERT INTO part VALUES (1, 1);
A: ALTER TABLE part MODIFY qty INT, ALGORITHM=INPLACE;
A: ALTER TABLE part ADD qty INT;
A: ALTER TABLE part DROP INDEX missing;
A: CREATE TABLE part (id INT);
A: ROLLBACK;
B: COMMIT;
