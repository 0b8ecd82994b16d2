-- Two sessions find a room free, and both book it.
--
-- The bookings overlap without being equal, so no unique key can refuse one.
-- This is a write skew on rows that don't exist yet.
-- check: invariant, serializable, deadlock-free
-- expect: invariant violated, serializable violated, deadlock-free holds
-- expect: invariant holds at serializable, deadlock-free violated at serializable
-- invariant: SELECT COUNT(*) = 0 FROM booking a JOIN booking b
--   ON a.room = b.room AND a.id < b.id AND a.starts < b.ends AND b.starts < a.ends

CREATE TABLE booking (id INT PRIMARY KEY, room INT NOT NULL, starts INT NOT NULL, ends INT NOT NULL, KEY (room));

A: BEGIN;
A: SELECT COUNT(*) INTO @clashes FROM booking WHERE room = 1 AND starts < 11 AND ends > 9;
B: BEGIN;
B: SELECT COUNT(*) INTO @clashes FROM booking WHERE room = 1 AND starts < 12 AND ends > 10;
A: IF @clashes = 0 THEN INSERT INTO booking VALUES (1, 1, 9, 11); END IF;
B: IF @clashes = 0 THEN INSERT INTO booking VALUES (2, 1, 10, 12); END IF;
A: COMMIT;
B: COMMIT;
