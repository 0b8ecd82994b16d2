-- A transfer locks both accounts in id order, and checks as it writes.
--
-- The lower id is locked first, whichever way the money goes, so transfers
-- cannot deadlock. The check is a part of the UPDATE, so it cannot be stale.
-- Every pair of accounts is explored, for each of two sessions.
-- check: invariant, serializable, deadlock-free
-- expect: invariant holds, serializable holds, deadlock-free holds
-- expect: invariant holds at rc, serializable holds at rc, deadlock-free holds at rc
-- invariant: SELECT MIN(balance) >= 0 AND SUM(balance) = 200 FROM account

CREATE TABLE account (id INT PRIMARY KEY, balance INT NOT NULL);
INSERT INTO account VALUES (1, 100), (2, 100), (3, 0);

-- session payer x2
-- choose: @from in (1, 2, 3)
-- choose: @to in (2, 1, 3)
BEGIN;
SELECT id FROM account WHERE id = LEAST(@from, @to) FOR UPDATE;
SELECT id FROM account WHERE id = GREATEST(@from, @to) FOR UPDATE;
UPDATE account SET balance = balance - 70 WHERE id = @from AND balance >= 70;
IF ROW_COUNT() = 1 THEN
  UPDATE account SET balance = balance + 70 WHERE id = @to;
END IF;
COMMIT;
