-- Purge widens a lock on a marked record into the next gap.
CREATE TABLE item (id INT PRIMARY KEY, bin INT, qty INT, KEY bin (bin));
INSERT INTO item VALUES (4, 10, 1), (8, 20, 2), (12, 30, 3);

A: DELETE FROM item WHERE id = 8;
B: BEGIN;
B: SELECT id FROM item WHERE id = 8 FOR UPDATE;
-- purge-now: all
C: INSERT INTO item VALUES (10, 1, 0);
