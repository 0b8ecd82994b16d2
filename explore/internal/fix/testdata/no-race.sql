-- It fails when the sessions take turns too. Dropping a statement would cure it, and is no fix.
CREATE TABLE stock (id INT PRIMARY KEY, n INT);
INSERT INTO stock VALUES (1, 1);
-- invariant: SELECT n >= 0 FROM stock
-- session buyer x2
UPDATE stock SET n = n - 1 WHERE id = 1;
