-- The keys are variables, so no order of the statements is right.
CREATE TABLE acc (id INT PRIMARY KEY, b INT);
INSERT INTO acc VALUES (1,10),(2,10);
-- session t x2
-- choose: (@f, @t) in (SELECT x.id, y.id FROM acc x, acc y WHERE x.id <> y.id)
BEGIN;
UPDATE acc SET b = b - 1 WHERE id = @f;
UPDATE acc SET b = b + 1 WHERE id = @t;
COMMIT;
