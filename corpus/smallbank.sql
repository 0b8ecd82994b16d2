-- SmallBank as a workload: only some of its five transactions are safe at READ COMMITTED.
--
-- Each of four clients runs any one of them, for either customer. Balance and
-- WriteCheck read two rows without a lock, so not every mix is serializable.
-- `explore compare` gives the sets that are, and the level that each one needs.
-- clients: 4
-- check: serializable
-- expect: serializable violated

CREATE TABLE account (name VARCHAR(16) PRIMARY KEY, customer INT NOT NULL UNIQUE);
CREATE TABLE savings (customer INT PRIMARY KEY, balance INT NOT NULL);
CREATE TABLE checking (customer INT PRIMARY KEY, balance INT NOT NULL);
INSERT INTO account VALUES ('ann', 1), ('bob', 2);
INSERT INTO savings VALUES (1, 100), (2, 300);
INSERT INTO checking VALUES (1, 40), (2, 70);

-- template: Amalgamate
-- choose: (@from, @to) in (('ann', 'bob'), ('bob', 'ann'))
BEGIN;
SELECT customer INTO @source FROM account WHERE name = @from;
SELECT customer INTO @target FROM account WHERE name = @to;
SELECT balance INTO @saved FROM savings WHERE customer = @source FOR UPDATE;
UPDATE savings SET balance = 0 WHERE customer = @source;
SELECT balance INTO @liquid FROM checking WHERE customer = @source FOR UPDATE;
UPDATE checking SET balance = 0 WHERE customer = @source;
UPDATE checking SET balance = balance + @saved + @liquid WHERE customer = @target;
COMMIT;

-- template: Balance
-- choose: @name in (SELECT name FROM account)
BEGIN;
SELECT customer INTO @id FROM account WHERE name = @name;
SELECT balance INTO @saved FROM savings WHERE customer = @id;
SELECT balance + @saved FROM checking WHERE customer = @id;
COMMIT;

-- template: DepositChecking
-- choose: @name in (SELECT name FROM account)
BEGIN;
SELECT customer INTO @id FROM account WHERE name = @name;
UPDATE checking SET balance = balance + 11 WHERE customer = @id;
COMMIT;

-- template: TransactSavings
-- choose: @name in (SELECT name FROM account)
BEGIN;
SELECT customer INTO @id FROM account WHERE name = @name;
UPDATE savings SET balance = balance + 53 WHERE customer = @id;
COMMIT;

-- template: WriteCheck
-- choose: @name in (SELECT name FROM account)
BEGIN;
SELECT customer INTO @id FROM account WHERE name = @name;
SELECT balance INTO @saved FROM savings WHERE customer = @id;
SELECT balance INTO @liquid FROM checking WHERE customer = @id;
UPDATE checking SET balance = balance - 160 - (@saved + @liquid < 160) WHERE customer = @id;
COMMIT;
