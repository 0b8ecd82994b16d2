CREATE TABLE room (id INT PRIMARY KEY, name VARCHAR(40) NOT NULL);
CREATE TABLE booking (
  id CHAR(36) PRIMARY KEY,
  room_id INT NOT NULL,
  starts INT NOT NULL,
  ends INT NOT NULL,
  KEY (room_id, starts)
);
INSERT INTO room VALUES (1, 'library');

-- invariant: SELECT COUNT(*) = 0 FROM booking a JOIN booking b ON a.id < b.id AND a.room_id = b.room_id AND a.starts < b.ends AND b.starts < a.ends
