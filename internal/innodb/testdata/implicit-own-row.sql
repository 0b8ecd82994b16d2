-- One engine takes every entry of a row that a transaction wrote as locked by it, once the index has a writer.
-- isolation: rc
CREATE TABLE item (id INT PRIMARY KEY, bin INT, qty INT, KEY bin (bin));
INSERT INTO item VALUES (4, 10, 1), (8, 20, 2), (12, 30, 3);

A: BEGIN;
A: UPDATE item SET qty = 9 WHERE id = 4;
A: INSERT INTO item VALUES (20, 50, 0);
A: SELECT id FROM item FORCE INDEX (bin) WHERE bin = 10 FOR UPDATE;
