-- A new record splits a locked gap, and a rolled-back one hands its locks on.
CREATE TABLE item (id INT PRIMARY KEY, bin INT, qty INT, KEY bin (bin));
INSERT INTO item VALUES (4, 10, 1), (8, 20, 2), (12, 30, 3);

A: BEGIN;
A: DELETE FROM item WHERE id = 7;
A: INSERT INTO item VALUES (6, 15, 0);
B: BEGIN;
B: DELETE FROM item WHERE id = 6;
A: ROLLBACK;
