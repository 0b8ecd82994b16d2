-- The lightest of a cycle is no candidate where only the requester and its waiter are.
CREATE TABLE item (id INT PRIMARY KEY, bin INT, qty INT, KEY bin (bin));
INSERT INTO item VALUES (4, 10, 1), (8, 20, 2), (12, 30, 3);

A: BEGIN;
A: SELECT id FROM item WHERE id = 4 FOR UPDATE;
B: BEGIN;
B: UPDATE item SET qty = 0 WHERE id = 8;
C: BEGIN;
C: UPDATE item SET qty = 0 WHERE id = 12;
A: DELETE FROM item WHERE id = 8;
B: DELETE FROM item WHERE id = 12;
C: DELETE FROM item WHERE id = 4;
