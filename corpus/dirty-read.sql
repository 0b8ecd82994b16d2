-- A reader sees a change that is then rolled back.
--
-- B learns that the invoice is paid, and the payment fails. Only
-- READ UNCOMMITTED shows uncommitted rows.
-- isolation: ru
-- check: serializable, deadlock-free
-- expect: serializable violated, deadlock-free holds
-- expect: serializable holds at rc

CREATE TABLE invoice (id INT PRIMARY KEY, paid INT NOT NULL);
INSERT INTO invoice VALUES (1, 0);

A: BEGIN;
A: UPDATE invoice SET paid = 1 WHERE id = 1;
B: SELECT paid FROM invoice WHERE id = 1;
A: ROLLBACK;
