-- MySQL 8 waits for the first account before it reads the second order. The others read all orders first.
CREATE TABLE account (id INT PRIMARY KEY, balance INT NOT NULL);
CREATE TABLE orders (id INT PRIMARY KEY, account_id INT, state INT NOT NULL, KEY by_state (state));
INSERT INTO account VALUES (1, 0), (3, 0), (5, 0), (7, 0), (9, 0), (11, 0);
INSERT INTO orders VALUES (1, 3, 1), (2, 5, 2), (3, 7, 3), (4, 7, 3);
A: BEGIN;
A: UPDATE account SET balance = 1 WHERE id = 3;
B: SET SESSION TRANSACTION ISOLATION LEVEL SERIALIZABLE;
B: BEGIN;
B: SELECT id FROM account WHERE id IN (SELECT account_id FROM orders WHERE state = 1);
A: COMMIT;
B: COMMIT;
A: SELECT id FROM account WHERE id IN (SELECT account_id FROM orders WHERE state = 3);
