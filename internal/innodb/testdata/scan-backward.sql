-- A descending scan guards the gap above its start, which on the supremum may join a gap struct.
CREATE TABLE item (id INT PRIMARY KEY, bin INT, qty INT, KEY bin (bin));
INSERT INTO item VALUES (4, 10, 1), (8, 20, 2), (12, 30, 3);

A: BEGIN;
A: SELECT qty FROM item FORCE INDEX (PRIMARY) WHERE id > 5 AND id < 10 ORDER BY id DESC FOR UPDATE;
A: BEGIN;
A: DELETE FROM item WHERE id = 2;
A: SELECT qty FROM item FORCE INDEX (PRIMARY) WHERE id > 9 AND id < 50 ORDER BY id DESC FOR UPDATE;
