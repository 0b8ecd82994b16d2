-- Optimization 1: a hit on a unique key locks only the record.
--
-- No second row can have id 20, so A needs no gap to keep its answer, and B
-- inserts just below it. With --without unique-equality, that insert waits.
-- expect: deadlock-free holds, serializable holds, phantom-free holds

CREATE TABLE product (id INT PRIMARY KEY, price INT NOT NULL);
INSERT INTO product VALUES (10, 5), (20, 8), (30, 13);

A: BEGIN;
A: UPDATE product SET price = 9 WHERE id = 20;
B: INSERT INTO product VALUES (19, 7);
B: UPDATE product SET price = price + 1 WHERE id = 20; -- waits
A: COMMIT;
