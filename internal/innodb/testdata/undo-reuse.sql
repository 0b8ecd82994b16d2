-- Taking back the reuse of a marked record lists its lock, on the engines that list undone inserts.
CREATE TABLE item (id INT PRIMARY KEY, bin INT, qty INT, KEY bin (bin));
INSERT INTO item VALUES (4, 10, 1), (8, 20, 2), (12, 30, 3);

A: DELETE FROM item WHERE id = 4;
B: BEGIN;
B: INSERT INTO item VALUES (4, 10, 0), (12, 0, 0);
