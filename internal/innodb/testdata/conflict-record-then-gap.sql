-- Who holds a record and wants its next-key lock asks for all of it, or only for the gap.
CREATE TABLE item (id INT PRIMARY KEY, bin INT, qty INT, KEY bin (bin));
INSERT INTO item VALUES (4, 10, 1), (8, 20, 2), (12, 30, 3);

A: BEGIN;
A: UPDATE item SET qty = 1 WHERE id = 12;
B: DELETE FROM item WHERE id = 12;
A: SELECT id FROM item FORCE INDEX (PRIMARY) WHERE id > 8 FOR UPDATE;
A: COMMIT;
