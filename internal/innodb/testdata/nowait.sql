-- NOWAIT fails the statement and SKIP LOCKED moves on. On one engine NOWAIT covers metadata locks.
CREATE TABLE item (id INT PRIMARY KEY, bin INT, qty INT, KEY bin (bin));
INSERT INTO item VALUES (4, 10, 1), (8, 20, 2), (12, 30, 3);

A: BEGIN;
A: UPDATE item SET qty = 0 WHERE id = 8;
B: BEGIN;
B: SELECT qty FROM item FOR UPDATE NOWAIT;
B: SELECT qty FROM item FOR UPDATE SKIP LOCKED;
B: COMMIT;
A: LOCK TABLES item WRITE;
B: SELECT qty FROM item FOR UPDATE NOWAIT;
A: UNLOCK TABLES;
