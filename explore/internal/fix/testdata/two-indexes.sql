-- The same rows through two indexes, in two orders.
CREATE TABLE item (id INT PRIMARY KEY, sku INT, cat INT, q INT, UNIQUE (sku), KEY (cat));
INSERT INTO item VALUES (1,30,1,5),(2,20,1,5),(3,10,2,5);
-- session A
UPDATE item SET q = q - 1 WHERE sku IN (20, 30);
-- session B
UPDATE item SET q = q + 9 WHERE cat = 1;
