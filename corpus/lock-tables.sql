-- LOCK TABLES binds its holder as well as everyone else.
--
-- Under a READ lock, others may read and must wait to write. The holder may
-- neither write the table nor touch one that it did not lock.
-- check: deadlock-free, error-free
-- expect: deadlock-free holds, error-free violated

CREATE TABLE price (sku INT PRIMARY KEY, cents INT NOT NULL);
CREATE TABLE export (sku INT PRIMARY KEY);
INSERT INTO price VALUES (1, 250);

A: LOCK TABLES price READ;
B: SELECT cents FROM price WHERE sku = 1;
B: UPDATE price SET cents = 275 WHERE sku = 1; -- waits
A: UPDATE price SET cents = 199 WHERE sku = 1; -- error 1099
A: INSERT INTO export VALUES (1); -- error 1100
A: UNLOCK TABLES;
