-- A second flush does not wait for a writer that the first has stopped.
CREATE TABLE item (id INT PRIMARY KEY, bin INT, qty INT, KEY bin (bin));
INSERT INTO item VALUES (4, 10, 1), (8, 20, 2), (12, 30, 3);

A: BEGIN;
A: SELECT id FROM item WHERE id = 4;
B: FLUSH TABLES WITH READ LOCK;
A: DELETE FROM item WHERE id = 4;
B: FLUSH TABLES WITH READ LOCK;
B: UNLOCK TABLES;
