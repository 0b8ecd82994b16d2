-- Readers queue behind a waiting ALTER TABLE, and a reader that then writes is the victim.
CREATE TABLE item (id INT PRIMARY KEY, bin INT, qty INT, KEY bin (bin));
INSERT INTO item VALUES (4, 10, 1), (8, 20, 2), (12, 30, 3);

A: BEGIN;
A: SELECT qty FROM item WHERE id = 4;
B: ALTER TABLE item MODIFY qty BIGINT;
C: SELECT qty FROM item WHERE id = 8;
A: SELECT qty FROM item WHERE id = 12;
A: DELETE FROM item WHERE id = 4;
