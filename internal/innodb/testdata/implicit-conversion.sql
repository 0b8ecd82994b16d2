-- An insert lists no lock until someone asks for its record.
CREATE TABLE item (id INT PRIMARY KEY, bin INT, qty INT, KEY bin (bin));
INSERT INTO item VALUES (4, 10, 1), (8, 20, 2), (12, 30, 3);

A: BEGIN;
A: INSERT INTO item VALUES (6, 15, 0);
B: BEGIN;
B: DELETE FROM item WHERE id = 5;
A: SELECT id FROM item FORCE INDEX (bin) WHERE bin = 15 FOR UPDATE;
