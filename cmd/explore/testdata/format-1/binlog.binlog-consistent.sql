-- engine: mysql-8.0
-- isolation: rc
-- check: binlog-consistent
-- expect: binlog-consistent violated

CREATE TABLE orders (id INT PRIMARY KEY, paid INT NOT NULL, shipped INT NOT NULL);
INSERT INTO orders VALUES (10, 0, 0);

A: BEGIN;
A: UPDATE orders SET shipped = 1 WHERE paid = 1;
B: UPDATE orders SET paid = 1 WHERE id = 10;
A: COMMIT;
