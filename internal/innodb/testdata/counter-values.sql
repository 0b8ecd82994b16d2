-- Failures use ids up, a list reserves all of its own, and an explicit id moves the rest along.
CREATE TABLE ticket (id INT AUTO_INCREMENT PRIMARY KEY, code INT, UNIQUE KEY code (code));

A: INSERT INTO ticket (code) VALUES (1);
A: INSERT INTO ticket (code) VALUES (1);
A: INSERT INTO ticket VALUES (NULL, 2), (20, 3), (NULL, 4), (2, 5);
A: INSERT IGNORE INTO ticket (code) VALUES (1), (6);
A: UPDATE ticket SET id = 50 WHERE code = 1;
A: INSERT INTO ticket (code) VALUES (7);
