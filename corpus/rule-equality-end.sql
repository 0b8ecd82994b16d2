-- Optimization 2: past an equality, only the gap is locked.
--
-- A's search for customer 20 must read on to customer 30 to know that it is
-- done. It locks the gap before that entry and leaves the entry free: B can
-- delete customer 30's invoice, and C cannot add one for customer 25.
-- With --without equality-end, B waits too.
-- expect: deadlock-free holds, serializable holds, phantom-free holds

CREATE TABLE invoice (id INT PRIMARY KEY, customer INT NOT NULL, total INT NOT NULL, KEY (customer));
INSERT INTO invoice VALUES (1, 10, 70), (2, 20, 40), (3, 30, 90), (4, 40, 15);

A: BEGIN;
A: SELECT * FROM invoice WHERE customer = 20 FOR UPDATE;
B: DELETE FROM invoice WHERE id = 3;
C: INSERT INTO invoice VALUES (5, 25, 60); -- waits
A: COMMIT;
