-- A savepoint undoes rows and keeps locks, unless it is older than the first access.
CREATE TABLE item (id INT PRIMARY KEY, bin INT, qty INT, KEY bin (bin));
INSERT INTO item VALUES (4, 10, 1), (8, 20, 2), (12, 30, 3);

A: BEGIN;
A: SAVEPOINT early;
A: UPDATE item SET qty = 7 WHERE id = 4;
A: SAVEPOINT late;
A: UPDATE item SET qty = 7 WHERE id = 8;
A: ROLLBACK TO late;
A: SELECT qty FROM item;
A: ROLLBACK TO early;
A: ROLLBACK TO late;
