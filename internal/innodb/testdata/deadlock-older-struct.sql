-- A lock that joins an older struct stands where that does. So B's one edge may lead to C, and hide the cycle until C ends.
CREATE TABLE item (id INT PRIMARY KEY, qty INT);
INSERT INTO item VALUES (4, 1), (8, 2);

A: BEGIN;
B: BEGIN;
C: BEGIN;
A: SELECT qty FROM item WHERE id = 4 LOCK IN SHARE MODE;
C: SELECT qty FROM item WHERE id = 8 LOCK IN SHARE MODE;
A: SELECT qty FROM item WHERE id = 8 LOCK IN SHARE MODE;
B: SELECT qty FROM item WHERE id = 4 LOCK IN SHARE MODE;
B: UPDATE item SET qty = 5 WHERE id = 8;
A: UPDATE item SET qty = 6 WHERE id = 4;
C: COMMIT;
