-- INSERT ... SELECT holds the AUTO_INC lock until it ends.
--
-- B's copy has taken its first id when it stops at a row that A is changing, so
-- C's unrelated insert waits too. That keeps B's ids consecutive. With
-- innodb_autoinc_lock_mode=2, the default of MySQL 8.0, C goes through.
-- engine: mysql-5.7
-- check: deadlock-free
-- expect: deadlock-free holds

CREATE TABLE draft (id INT PRIMARY KEY, title VARCHAR(20) NOT NULL);
CREATE TABLE post (id INT AUTO_INCREMENT PRIMARY KEY, title VARCHAR(20) NOT NULL);
INSERT INTO draft VALUES (1, 'spring'), (2, 'summer');

A: BEGIN;
A: UPDATE draft SET title = 'autumn' WHERE id = 2;
B: INSERT INTO post (title) SELECT title FROM draft; -- waits
C: INSERT INTO post (title) VALUES ('winter'); -- waits
A: COMMIT;
