-- An early unlock can drop an insert intention in place of the record's lock.
CREATE TABLE item (id INT PRIMARY KEY, bin INT, qty INT, KEY bin (bin));
INSERT INTO item VALUES (4, 10, 1), (8, 20, 2), (12, 30, 3);

A: BEGIN;
A: DELETE FROM item WHERE id = 6;
B: SET SESSION TRANSACTION ISOLATION LEVEL READ COMMITTED;
B: BEGIN;
B: INSERT INTO item VALUES (7, 1, 0);
A: COMMIT;
B: DELETE FROM item WHERE qty = 77;
