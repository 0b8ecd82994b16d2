-- Principle 1: a scan locks each record and the gap before it.
--
-- This next-key lock is open on the left and closed on the right. A's search
-- for the latest bids holds (10, 20] and (20, 30], so 15 cannot come in, though
-- it matches nothing that A asked for. 10 itself and all below it stay free.
-- Try --without next-key, or READ COMMITTED, which locks records only.
-- check: phantom-free, deadlock-free
-- expect: phantom-free holds, deadlock-free holds
-- expect: phantom-free violated at rc

CREATE TABLE bid (id INT PRIMARY KEY, amount INT NOT NULL);
INSERT INTO bid VALUES (10, 100), (20, 120), (30, 150);

A: BEGIN;
A: SELECT * FROM bid WHERE id > 18 FOR UPDATE;
B: UPDATE bid SET amount = 110 WHERE id = 10;
B: INSERT INTO bid VALUES (15, 115); -- waits
C: INSERT INTO bid VALUES (25, 130); -- waits
A: SELECT * FROM bid WHERE id > 18 FOR UPDATE;
A: COMMIT;
