-- Gap locks share a gap, and stop only inserts. The insert intention stays listed.
CREATE TABLE item (id INT PRIMARY KEY, bin INT, qty INT, KEY bin (bin));
INSERT INTO item VALUES (4, 10, 1), (8, 20, 2), (12, 30, 3);

A: BEGIN;
A: DELETE FROM item WHERE id = 6;
B: BEGIN;
B: DELETE FROM item WHERE id = 7;
B: UPDATE item SET qty = 9 WHERE id = 8;
B: INSERT INTO item VALUES (5, 1, 0);
A: COMMIT;
