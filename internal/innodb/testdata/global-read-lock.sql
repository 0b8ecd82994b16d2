-- The global read lock stops writes and a writer's commit, which a timeout rolls back.
CREATE TABLE item (id INT PRIMARY KEY, bin INT, qty INT, KEY bin (bin));
INSERT INTO item VALUES (4, 10, 1), (8, 20, 2), (12, 30, 3);

A: BEGIN;
A: DELETE FROM item WHERE id = 4;
B: FLUSH TABLES WITH READ LOCK;
B: DELETE FROM item;
B: CREATE TABLE log (n INT);
C: SELECT id FROM item FORCE INDEX (PRIMARY);
A: COMMIT;
-- times-out: A
C: DELETE FROM item WHERE id = 8;
B: UNLOCK TABLES;
