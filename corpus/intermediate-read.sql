-- A reader sees a value that its writer goes on to replace.
--
-- A adds an item and then takes off a discount. B sees the total in between,
-- which is never committed, though A's transaction is.
-- isolation: ru
-- check: serializable, deadlock-free
-- expect: serializable violated, deadlock-free holds
-- expect: serializable holds at rc

CREATE TABLE basket (id INT PRIMARY KEY, total INT NOT NULL);
INSERT INTO basket VALUES (1, 40);

A: BEGIN;
A: UPDATE basket SET total = total + 60 WHERE id = 1;
B: SELECT total FROM basket WHERE id = 1;
A: UPDATE basket SET total = total - 10 WHERE id = 1;
A: COMMIT;
