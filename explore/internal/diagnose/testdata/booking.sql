-- Each looks for a free slot and then books it.
CREATE TABLE booking (id INT AUTO_INCREMENT PRIMARY KEY, room INT NOT NULL, day DATE NOT NULL, UNIQUE KEY slot (room, day));
INSERT INTO booking (room, day) VALUES (4, '2025-03-01'), (4, '2025-03-20'), (5, '2025-03-02');
A: BEGIN;
A: SELECT * FROM booking WHERE room = 4 AND day = '2025-03-10' FOR UPDATE;
B: BEGIN;
B: SELECT * FROM booking WHERE room = 4 AND day = '2025-03-12' FOR UPDATE;
A: INSERT INTO booking (room, day) VALUES (4, '2025-03-10');
B: INSERT INTO booking (room, day) VALUES (4, '2025-03-12');
