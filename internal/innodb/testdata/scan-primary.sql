-- Equalities and ranges on the clustered index.
CREATE TABLE item (id INT PRIMARY KEY, bin INT, qty INT, KEY bin (bin));
INSERT INTO item VALUES (4, 10, 1), (8, 20, 2), (12, 30, 3);

A: BEGIN;
A: SELECT id FROM item WHERE id = 4 FOR UPDATE;
A: SELECT id FROM item WHERE id = 9 FOR UPDATE;
A: BEGIN;
A: SELECT qty FROM item FORCE INDEX (PRIMARY) WHERE id >= 4 AND id < 7 FOR UPDATE;
A: BEGIN;
A: SELECT qty FROM item FORCE INDEX (PRIMARY) WHERE id > 1 AND id <= 8 FOR UPDATE;
A: BEGIN;
A: SELECT qty FROM item WHERE qty = 77 FOR UPDATE;
