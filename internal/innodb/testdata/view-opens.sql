-- The view opens at the first plain read. A write sees past it, and its row then shows.
CREATE TABLE item (id INT PRIMARY KEY, bin INT, qty INT, KEY bin (bin));
INSERT INTO item VALUES (4, 10, 1), (8, 20, 2), (12, 30, 3);

A: BEGIN;
B: UPDATE item SET qty = 10 WHERE id = 4;
A: SELECT qty FROM item;
B: UPDATE item SET qty = qty + 10;
A: UPDATE item SET qty = qty + 100 WHERE id = 8;
A: SELECT qty FROM item;
