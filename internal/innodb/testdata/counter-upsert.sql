-- What an upsert's update does to the ids after it, and a REPLACE that takes an explicit id for a generated one.
CREATE TABLE ticket (id INT AUTO_INCREMENT PRIMARY KEY, code INT, UNIQUE KEY code (code));
INSERT INTO ticket VALUES (1, 1), (2, 2);

A: REPLACE INTO ticket VALUES (NULL, 1), (2, 8);
A: INSERT INTO ticket (code) VALUES (5), (1), (6) ON DUPLICATE KEY UPDATE id = id + 30;
A: INSERT INTO ticket (code) VALUES (7);
