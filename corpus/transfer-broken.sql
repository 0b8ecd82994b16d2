-- Two transfers check the same balance, and overdraw it.
--
-- The UPDATEs are relative, so no money is lost. But the check before them reads
-- without a lock, and both pass it.
-- check: invariant, serializable, deadlock-free
-- expect: invariant violated, serializable violated, deadlock-free holds
-- expect: invariant holds at serializable, deadlock-free violated at serializable
-- invariant: SELECT MIN(balance) >= 0 AND SUM(balance) = 100 FROM account

CREATE TABLE account (id INT PRIMARY KEY, balance INT NOT NULL);
INSERT INTO account VALUES (1, 100), (2, 0), (3, 0);

A: BEGIN;
A: SELECT balance INTO @funds FROM account WHERE id = 1;
B: BEGIN;
B: SELECT balance INTO @funds FROM account WHERE id = 1;
A: IF @funds >= 70 THEN
     UPDATE account SET balance = balance - 70 WHERE id = 1;
     UPDATE account SET balance = balance + 70 WHERE id = 2;
   END IF;
A: COMMIT;
B: IF @funds >= 70 THEN
     UPDATE account SET balance = balance - 70 WHERE id = 1;
     UPDATE account SET balance = balance + 70 WHERE id = 3;
   END IF;
B: COMMIT;
