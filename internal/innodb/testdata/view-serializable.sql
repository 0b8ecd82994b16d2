-- SERIALIZABLE locks a plain read, unless it is a transaction of its own.
-- isolation: serializable
CREATE TABLE item (id INT PRIMARY KEY, bin INT, qty INT, KEY bin (bin));
INSERT INTO item VALUES (4, 10, 1), (8, 20, 2), (12, 30, 3);

A: BEGIN;
A: UPDATE item SET qty = 5 WHERE id = 4;
B: SELECT qty FROM item WHERE id = 4;
B: SET autocommit = 0;
B: DELETE FROM item WHERE id = 99;
B: SELECT qty FROM item WHERE id = 4;
A: COMMIT;
