-- The lighter transaction loses, and of equals the one that closed the cycle.
CREATE TABLE item (id INT PRIMARY KEY, bin INT, qty INT, KEY bin (bin));
INSERT INTO item VALUES (4, 10, 1), (8, 20, 2), (12, 30, 3);

A: BEGIN;
A: UPDATE item SET qty = 0 WHERE id = 4;
B: BEGIN;
B: UPDATE item SET qty = 0 WHERE id = 8;
A: UPDATE item SET qty = 5 WHERE id = 8;
B: UPDATE item SET qty = 5 WHERE id = 4;
B: BEGIN;
B: INSERT INTO item VALUES (20, 0, 0), (21, 0, 0), (22, 0, 0), (23, 0, 0);
A: DELETE FROM item WHERE id = 20;
B: DELETE FROM item WHERE id = 4;
