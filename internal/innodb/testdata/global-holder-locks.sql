-- The holder of the global read lock can lock a table whose writer waits for it.
CREATE TABLE item (id INT PRIMARY KEY, bin INT, qty INT, KEY bin (bin));
INSERT INTO item VALUES (4, 10, 1), (8, 20, 2), (12, 30, 3);

A: FLUSH TABLES WITH READ LOCK;
B: DELETE FROM item WHERE id = 4;
A: LOCK TABLES item READ;
A: UNLOCK TABLES;
