INSERT INTO account VALUES (1, 100);

-- session payer x2
BEGIN;
SELECT balance INTO @b FROM account WHERE id = 1 FOR UPDATE;
UPDATE account SET balance = @b - 10 WHERE id = 1;
COMMIT;
