-- Locking a row that the view cannot see rolls the transaction back.
-- set: innodb_snapshot_isolation=ON
CREATE TABLE item (id INT PRIMARY KEY, bin INT, qty INT, KEY bin (bin));
INSERT INTO item VALUES (4, 10, 1), (8, 20, 2), (12, 30, 3);

A: BEGIN;
A: SELECT qty FROM item WHERE id = 4;
A: UPDATE item SET qty = 0 WHERE id = 12;
B: BEGIN;
B: UPDATE item SET qty = 9 WHERE id = 4;
A: UPDATE item SET qty = qty + 1 WHERE id = 4;
B: COMMIT;
