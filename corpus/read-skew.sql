-- A reader sees one row before a transaction and another after it.
--
-- B moves 30 between two accounts while A adds them up, and A finds 130 where
-- there is only ever 100. Each value that A read was committed.
-- isolation: rc
-- check: serializable, deadlock-free
-- expect: serializable violated, deadlock-free holds
-- expect: serializable holds at rr

CREATE TABLE account (id INT PRIMARY KEY, balance INT NOT NULL);
INSERT INTO account VALUES (1, 50), (2, 50);

A: BEGIN;
A: SELECT balance FROM account WHERE id = 1;
B: BEGIN;
B: UPDATE account SET balance = balance - 30 WHERE id = 1;
B: UPDATE account SET balance = balance + 30 WHERE id = 2;
B: COMMIT;
A: SELECT balance FROM account WHERE id = 2;
A: COMMIT;
