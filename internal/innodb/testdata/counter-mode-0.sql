-- In mode 0 every insert takes the lock, and a failed one uses no id.
-- set: innodb_autoinc_lock_mode=0
CREATE TABLE ticket (id INT AUTO_INCREMENT PRIMARY KEY, code INT, UNIQUE KEY code (code));

A: BEGIN;
A: INSERT INTO ticket (code) VALUES (1);
B: INSERT INTO ticket (code) VALUES (1);
C: INSERT INTO ticket (code) VALUES (2);
A: COMMIT;
