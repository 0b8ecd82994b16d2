-- A booking locks the room's own row first, so bookings take turns.
--
-- That row exists, so its lock excludes at every level. It must be the first
-- read of the transaction: see stale-read-under-lock.
-- check: invariant, serializable, deadlock-free
-- expect: invariant holds, serializable holds, deadlock-free holds
-- expect: invariant holds at rc, serializable holds at rc, deadlock-free holds at rc
-- invariant: SELECT COUNT(*) = 0 FROM booking a JOIN booking b
--   ON a.room = b.room AND a.id < b.id AND a.starts < b.ends AND b.starts < a.ends

CREATE TABLE room (id INT PRIMARY KEY);
CREATE TABLE booking (id INT PRIMARY KEY, room INT NOT NULL, starts INT NOT NULL, ends INT NOT NULL, KEY (room));
INSERT INTO room VALUES (1);

A: BEGIN;
A: SELECT id FROM room WHERE id = 1 FOR UPDATE;
B: BEGIN;
B: SELECT id FROM room WHERE id = 1 FOR UPDATE; -- waits
A: SELECT COUNT(*) INTO @clashes FROM booking WHERE room = 1 AND starts < 11 AND ends > 9;
A: IF @clashes = 0 THEN INSERT INTO booking VALUES (1, 1, 9, 11); END IF;
A: COMMIT;
B: SELECT COUNT(*) INTO @clashes FROM booking WHERE room = 1 AND starts < 12 AND ends > 10;
B: IF @clashes = 0 THEN INSERT INTO booking VALUES (2, 1, 10, 12); END IF;
B: COMMIT;
