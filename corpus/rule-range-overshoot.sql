-- The bug: a range on a unique key locks one record too many.
--
-- A's range ends at 20, which exists, so the scan could stop there. MySQL 5.7
-- and MariaDB go on to lock (20, 30], and B and C wait for rows outside the
-- range. MySQL 8.0 stops: try --engine mysql-8.0, or --without range-overshoot.
-- engine: mysql-5.7
-- expect: deadlock-free holds, serializable holds, phantom-free holds

CREATE TABLE payment (id INT PRIMARY KEY, settled INT NOT NULL);
INSERT INTO payment VALUES (10, 0), (20, 0), (30, 0), (40, 0);

A: BEGIN;
A: UPDATE payment SET settled = 1 WHERE id > 10 AND id <= 20;
B: UPDATE payment SET settled = 1 WHERE id = 30; -- waits
C: INSERT INTO payment VALUES (25, 0); -- waits
A: COMMIT;
