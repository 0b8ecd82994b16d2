-- A semi-consistent read that queues can make a victim, and still passes the row.
-- isolation: rc
CREATE TABLE item (id INT PRIMARY KEY, bin INT, qty INT, KEY bin (bin));
INSERT INTO item VALUES (4, 10, 1), (8, 20, 2), (12, 30, 3);

A: BEGIN;
A: UPDATE item SET qty = 9 WHERE id = 12;
B: BEGIN;
B: INSERT INTO item VALUES (1, 1, 0), (2, 2, 0), (3, 3, 0);
A: DELETE FROM item WHERE id = 1;
B: UPDATE item SET bin = 5 WHERE qty = 77;
