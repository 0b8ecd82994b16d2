-- A release serves the first waiter, or the one that holds up the most others.
CREATE TABLE item (id INT PRIMARY KEY, bin INT, qty INT, KEY bin (bin));
INSERT INTO item VALUES (4, 10, 1), (8, 20, 2), (12, 30, 3);

A: BEGIN;
A: UPDATE item SET qty = 1 WHERE id = 4;
B: BEGIN;
B: UPDATE item SET qty = 2 WHERE id = 4;
C: BEGIN;
C: UPDATE item SET qty = 3 WHERE id = 8;
C: UPDATE item SET qty = 3 WHERE id = 4;
D: UPDATE item SET qty = 4 WHERE id = 8;
A: COMMIT;
