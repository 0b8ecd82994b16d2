-- FOR UPDATE on missing rows gives a deadlock or a double booking.
--
-- This is booking-broken with a locking check, which finds no row to lock. At
-- REPEATABLE READ both sessions lock the gap and deadlock, which keeps the data
-- right. READ COMMITTED locks nothing, and both book. Try compare.
-- check: invariant, deadlock-free
-- expect: invariant holds, deadlock-free violated
-- expect: invariant violated at rc, deadlock-free holds at rc
-- invariant: SELECT COUNT(*) = 0 FROM booking a JOIN booking b
--   ON a.room = b.room AND a.id < b.id AND a.starts < b.ends AND b.starts < a.ends

CREATE TABLE booking (id INT PRIMARY KEY, room INT NOT NULL, starts INT NOT NULL, ends INT NOT NULL, KEY (room));

A: BEGIN;
A: SELECT COUNT(*) INTO @clashes FROM booking WHERE room = 1 AND starts < 11 AND ends > 9 FOR UPDATE;
B: BEGIN;
B: SELECT COUNT(*) INTO @clashes FROM booking WHERE room = 1 AND starts < 12 AND ends > 10 FOR UPDATE;
A: IF @clashes = 0 THEN INSERT INTO booking VALUES (1, 1, 9, 11); END IF; -- waits
B: IF @clashes = 0 THEN INSERT INTO booking VALUES (2, 1, 10, 12); END IF; -- waits, then error 1213
A: COMMIT;
B: COMMIT;
