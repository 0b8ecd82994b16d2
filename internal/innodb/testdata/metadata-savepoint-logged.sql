-- With a binary log, one engine keeps the metadata locks past ROLLBACK TO.
-- set: log_bin=ON
CREATE TABLE item (id INT PRIMARY KEY, bin INT, qty INT, KEY bin (bin));
INSERT INTO item VALUES (4, 10, 1), (8, 20, 2), (12, 30, 3);

A: START TRANSACTION WITH CONSISTENT SNAPSHOT;
A: SAVEPOINT dump;
A: SELECT id FROM item FORCE INDEX (PRIMARY);
B: TRUNCATE item;
A: ROLLBACK TO dump;
A: COMMIT;
