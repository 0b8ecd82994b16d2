-- Overlapping bookings have no row to lock, and a unique key on the room would forbid a second booking.
CREATE TABLE booking (id INT PRIMARY KEY, room INT, starts INT, ends INT, KEY (room));
-- session guest x2
BEGIN;
SELECT COUNT(*) INTO @n FROM booking WHERE room = 1 AND starts < 10 + @session AND ends > @session;
IF @n = 0 THEN INSERT INTO booking VALUES (@session, 1, @session, 10 + @session); END IF;
COMMIT;
