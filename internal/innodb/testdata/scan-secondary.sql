-- A secondary entry's row is locked unless the read is shared and covering, or pushdown ends the range.
CREATE TABLE item (id INT PRIMARY KEY, bin INT, qty INT, KEY bin (bin));
INSERT INTO item VALUES (4, 10, 1), (8, 20, 2), (12, 30, 3);

A: BEGIN;
A: DELETE FROM item WHERE id = 99;
A: SELECT id FROM item FORCE INDEX (bin) WHERE bin = 20 LOCK IN SHARE MODE;
A: BEGIN;
A: SELECT * FROM item FORCE INDEX (bin) WHERE bin > 5 AND bin < 15 FOR UPDATE;
A: BEGIN;
A: UPDATE item FORCE INDEX (bin) SET qty = 1 WHERE bin > 5 AND bin < 15;
A: BEGIN;
A: SELECT * FROM item FORCE INDEX (bin) WHERE bin >= 10 LIMIT 1 FOR UPDATE;
