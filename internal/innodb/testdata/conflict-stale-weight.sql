-- A's end leaves C waiting for B, but too late to make B heavier than D, which came first.
CREATE TABLE item (id INT PRIMARY KEY, qty INT);
INSERT INTO item VALUES (4, 1), (8, 2);

B: BEGIN;
B: SELECT qty FROM item WHERE id = 8 LOCK IN SHARE MODE;
A: BEGIN;
A: SELECT qty FROM item WHERE id = 8 LOCK IN SHARE MODE;
A: UPDATE item SET qty = 5 WHERE id = 4;
C: UPDATE item SET qty = 6 WHERE id = 8;
D: BEGIN;
D: SELECT qty FROM item WHERE id = 4 LOCK IN SHARE MODE;
B: UPDATE item SET qty = 7 WHERE id = 4;
A: COMMIT;
