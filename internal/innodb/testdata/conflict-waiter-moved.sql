-- A reader goes on waiting for a row whose record is moved by a change of its size.
CREATE TABLE item (id INT PRIMARY KEY, qty INT);
INSERT INTO item VALUES (1, 5), (2, 5);

A: BEGIN;
A: UPDATE item SET qty = 6 WHERE id = 1;
B: BEGIN;
B: SELECT qty FROM item WHERE id = 1 LOCK IN SHARE MODE;
A: UPDATE item SET qty = NULL WHERE id = 1;
A: COMMIT;
