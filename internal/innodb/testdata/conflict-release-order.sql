-- A commit lets go of its newest lock first. Where waiters are served by weight, that lets a reader pass a writer.
CREATE TABLE item (id INT PRIMARY KEY, qty INT);
INSERT INTO item VALUES (4, 1), (8, 2);

A: BEGIN;
A: SELECT qty FROM item WHERE id = 4 LOCK IN SHARE MODE;
A: UPDATE item SET qty = 5 WHERE id = 4;
B: BEGIN;
B: UPDATE item SET qty = 6 WHERE id = 4;
C: BEGIN;
C: SELECT qty FROM item WHERE id = 4 LOCK IN SHARE MODE;
A: COMMIT;
