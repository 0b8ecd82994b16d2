-- Two deposits read the same balance, and one overwrites the other.
--
-- A plain SELECT locks nothing, so REPEATABLE READ does not prevent this.
-- SERIALIZABLE does, by turning it into a deadlock. The cure is to read with
-- FOR UPDATE, or to write balance = balance + 10.
-- expect: serializable violated, deadlock-free holds, phantom-free holds
-- expect: serializable holds at serializable, deadlock-free violated at serializable

CREATE TABLE account (id INT PRIMARY KEY, balance INT NOT NULL);
INSERT INTO account VALUES (1, 100);

A: BEGIN;
A: SELECT balance INTO @balance FROM account WHERE id = 1;
B: BEGIN;
B: SELECT balance INTO @balance FROM account WHERE id = 1;
A: UPDATE account SET balance = @balance + 10 WHERE id = 1;
A: COMMIT;
B: UPDATE account SET balance = @balance + 20 WHERE id = 1;
B: COMMIT;
