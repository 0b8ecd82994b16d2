-- engine: mysql-8.0
-- isolation: rr
-- check: invariant
-- expect: invariant violated

CREATE TABLE account (id INT PRIMARY KEY, balance INT NOT NULL);
INSERT INTO account VALUES (1, 100);
-- invariant: SELECT MIN(balance) >= 0 FROM account

payer1: BEGIN;
payer1: SELECT balance INTO @b FROM account WHERE id = 1;
payer2: BEGIN;
payer2: SELECT balance INTO @b FROM account WHERE id = 1;
payer2: IF @b >= 70 THEN
payer2: UPDATE account SET balance = balance - 70 WHERE id = 1;
payer2: END IF;
payer2: COMMIT;
payer1: IF @b >= 70 THEN
payer1: UPDATE account SET balance = balance - 70 WHERE id = 1;
payer1: END IF;
payer1: COMMIT;
