-- Two inserts wait for a third, which rolls back.
CREATE TABLE member (id INT AUTO_INCREMENT PRIMARY KEY, email VARCHAR(40) NOT NULL, UNIQUE KEY email (email));
INSERT INTO member (email) VALUES ('zoe@example.com');
C: BEGIN;
C: INSERT INTO member (email) VALUES ('kim@example.com');
A: BEGIN;
A: INSERT INTO member (email) VALUES ('kim@example.com');
B: BEGIN;
B: INSERT INTO member (email) VALUES ('kim@example.com');
C: ROLLBACK;
