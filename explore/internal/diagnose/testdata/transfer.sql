-- Two transfers take two accounts in opposite orders.
CREATE TABLE account (id INT PRIMARY KEY, owner VARCHAR(20) NOT NULL, balance DECIMAL(10,2) NOT NULL);
INSERT INTO account VALUES (7, 'ann', 120.50), (19, 'bob', 80.00), (23, 'cy', -4.25);
A: BEGIN;
A: UPDATE account SET balance = balance - 10 WHERE id = 7;
B: BEGIN;
B: UPDATE account SET balance = balance - 25 WHERE id = 19;
A: UPDATE account SET balance = balance + 10 WHERE id = 19;
B: UPDATE account SET balance = balance + 25 WHERE id = 7;
