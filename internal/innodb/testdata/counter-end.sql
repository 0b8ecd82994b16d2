-- The counter at the end of its type.
CREATE TABLE tiny (id TINYINT AUTO_INCREMENT PRIMARY KEY, n INT) AUTO_INCREMENT = 126;

A: INSERT INTO tiny (n) VALUES (1), (2), (3);
A: INSERT INTO tiny (n) VALUES (4);
A: INSERT INTO tiny (n) VALUES (5);
A: INSERT IGNORE INTO tiny (n) VALUES (6);
