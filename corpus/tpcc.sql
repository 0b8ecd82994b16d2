-- A small TPC-C as a workload: one warehouse, one district, any two transactions.
--
-- NewOrder takes its items in the order in which the customer named them. Two
-- of them cannot deadlock here only because both lock the district first.
-- Delivery finds the oldest order with a plain read, so two of them deliver the
-- same one, and charge its customer twice.
-- clients: 2
-- check: deadlock-free, serializable, invariant
-- expect: deadlock-free holds, serializable violated, invariant violated
-- invariant: SELECT ytd = (SELECT SUM(ytd) FROM district) FROM warehouse
-- invariant: SELECT next_order = 1 + (SELECT MAX(id) FROM orders) FROM district
-- invariant: SELECT (SELECT SUM(balance + paid) FROM customer)
--   = (SELECT COALESCE(SUM(amount), 0) FROM order_line WHERE delivered)

CREATE TABLE warehouse (id INT PRIMARY KEY, ytd INT NOT NULL);
CREATE TABLE district (id INT PRIMARY KEY, ytd INT NOT NULL, next_order INT NOT NULL);
CREATE TABLE customer (id INT PRIMARY KEY, balance INT NOT NULL, paid INT NOT NULL);
CREATE TABLE stock (item INT PRIMARY KEY, quantity INT NOT NULL);
CREATE TABLE orders (id INT PRIMARY KEY, customer INT NOT NULL, carrier INT, KEY (customer));
CREATE TABLE new_order (id INT PRIMARY KEY);
CREATE TABLE order_line (order_id INT, item INT, amount INT NOT NULL, delivered BOOL NOT NULL, PRIMARY KEY (order_id, item));
INSERT INTO warehouse VALUES (1, 0);
INSERT INTO district VALUES (1, 0, 3);
INSERT INTO customer VALUES (1, 0, 0), (2, 0, 0);
INSERT INTO stock VALUES (1, 11), (2, 30);
INSERT INTO orders VALUES (1, 1, NULL), (2, 2, NULL);
INSERT INTO new_order VALUES (1), (2);
INSERT INTO order_line VALUES (1, 1, 20, FALSE), (2, 2, 35, FALSE);

-- template: NewOrder
-- choose: (@customer, @first, @second) in ((1, 1, 2), (2, 2, 1))
BEGIN;
SELECT next_order INTO @order FROM district WHERE id = 1 FOR UPDATE;
UPDATE district SET next_order = @order + 1 WHERE id = 1;
INSERT INTO orders VALUES (@order, @customer, NULL);
INSERT INTO new_order VALUES (@order);
UPDATE stock SET quantity = quantity - 2 WHERE item = @first;
UPDATE stock SET quantity = quantity - 2 WHERE item = @second;
INSERT INTO order_line VALUES (@order, @first, 8, FALSE), (@order, @second, 9, FALSE);
COMMIT;

-- template: Payment
-- choose: @customer in 1..2
BEGIN;
UPDATE warehouse SET ytd = ytd + 5 WHERE id = 1;
UPDATE district SET ytd = ytd + 5 WHERE id = 1;
UPDATE customer SET balance = balance - 5, paid = paid + 5 WHERE id = @customer;
COMMIT;

-- template: Delivery
BEGIN;
SELECT id INTO @order FROM new_order ORDER BY id LIMIT 1;
DELETE FROM new_order WHERE id = @order;
SELECT customer INTO @customer FROM orders WHERE id = @order;
UPDATE orders SET carrier = 7 WHERE id = @order;
UPDATE order_line SET delivered = TRUE WHERE order_id = @order;
SELECT SUM(amount) INTO @total FROM order_line WHERE order_id = @order;
UPDATE customer SET balance = balance + @total WHERE id = @customer;
COMMIT;

-- template: OrderStatus
-- choose: @customer in 1..2
BEGIN;
SELECT balance FROM customer WHERE id = @customer;
SELECT MAX(id) INTO @order FROM orders WHERE customer = @customer;
SELECT item, amount, delivered FROM order_line WHERE order_id = @order;
COMMIT;

-- template: StockLevel
BEGIN;
SELECT next_order INTO @next FROM district WHERE id = 1;
SELECT COUNT(DISTINCT item) FROM order_line JOIN stock USING (item) WHERE order_id < @next AND quantity < 10;
COMMIT;
