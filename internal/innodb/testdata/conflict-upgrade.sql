-- A shared holder that writes deadlocks with a waiting writer, unless the engine lets it pass.
CREATE TABLE item (id INT PRIMARY KEY, bin INT, qty INT, KEY bin (bin));
INSERT INTO item VALUES (4, 10, 1), (8, 20, 2), (12, 30, 3);

A: BEGIN;
A: DELETE FROM item WHERE id = 99;
A: SELECT qty FROM item WHERE id = 4 LOCK IN SHARE MODE;
B: UPDATE item SET qty = qty + 1 WHERE id = 4;
A: UPDATE item SET qty = 7 WHERE id = 4;
A: COMMIT;
