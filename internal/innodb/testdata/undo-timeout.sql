-- A timeout undoes only the statement.
CREATE TABLE item (id INT PRIMARY KEY, bin INT, qty INT, KEY bin (bin));
INSERT INTO item VALUES (4, 10, 1), (8, 20, 2), (12, 30, 3);

A: BEGIN;
A: UPDATE item SET qty = 7 WHERE id = 8;
B: BEGIN;
B: DELETE FROM item WHERE id = 12;
B: UPDATE item SET qty = 0;
-- times-out: B
B: COMMIT;
