-- Only one of the templates needs an edit.
-- clients: 2
CREATE TABLE account (id INT PRIMARY KEY, balance INT);
INSERT INTO account VALUES (1, 10), (2, 10);
-- template: deposit
-- choose: @id in (SELECT id FROM account)
UPDATE account SET balance = balance + 1 WHERE id = @id;
-- template: double
-- choose: @id in 1..2
BEGIN;
SELECT balance INTO @b FROM account WHERE id = @id;
UPDATE account SET balance = 2 * @b WHERE id = @id;
COMMIT;
