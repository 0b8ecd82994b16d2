-- The setting takes gap locks out of REPEATABLE READ.
-- set: innodb_locks_unsafe_for_binlog=ON
CREATE TABLE item (id INT PRIMARY KEY, bin INT, qty INT, KEY bin (bin));
INSERT INTO item VALUES (4, 10, 1), (8, 20, 2), (12, 30, 3);

A: BEGIN;
A: UPDATE item SET bin = 0 WHERE qty = 2;
B: INSERT INTO item VALUES (6, 1, 2);
