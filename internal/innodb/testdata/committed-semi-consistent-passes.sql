-- A request that only its victim's request stood before has not waited, so it is unlocked.
-- isolation: rc
CREATE TABLE item (id INT PRIMARY KEY, bin INT, qty INT, KEY bin (bin));
INSERT INTO item VALUES (4, 10, 1), (8, 20, 2), (12, 30, 3);

A: BEGIN;
A: INSERT INTO item VALUES (4, 0, 0);
B: DELETE FROM item WHERE id = 4;
A: UPDATE item FORCE INDEX (PRIMARY) SET qty = 9 WHERE id BETWEEN 1 AND 3;
