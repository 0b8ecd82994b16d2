-- An online ALTER lets those behind it in, and waits again. One with a LOCK clause or no work to do does not.
CREATE TABLE item (id INT PRIMARY KEY, bin INT, qty INT, KEY bin (bin));
INSERT INTO item VALUES (4, 10, 1), (8, 20, 2), (12, 30, 3);

A: BEGIN;
A: SELECT qty FROM item WHERE id = 4;
B: CREATE INDEX qty ON item (qty);
C: BEGIN;
C: DELETE FROM item WHERE id = 4;
A: COMMIT;
C: BEGIN;
C: SELECT id FROM item WHERE id = 8;
B: ALTER TABLE item DROP INDEX qty, LOCK = SHARED;
A: BEGIN;
A: DELETE FROM item WHERE id = 8;
C: COMMIT;
B: ALTER TABLE item ALTER qty SET DEFAULT 1;
C: BEGIN;
C: SELECT id FROM item WHERE id = 12;
A: COMMIT;
