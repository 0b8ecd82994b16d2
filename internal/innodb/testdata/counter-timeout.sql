-- A wait for the counter can time out, on one engine with an error of its own.
CREATE TABLE item (id INT PRIMARY KEY, bin INT, qty INT, KEY bin (bin));
INSERT INTO item VALUES (4, 10, 1), (8, 20, 2), (12, 30, 3);
CREATE TABLE ticket (id INT AUTO_INCREMENT PRIMARY KEY, code INT, UNIQUE KEY code (code));

A: BEGIN;
A: DELETE FROM item WHERE id = 12;
B: INSERT INTO ticket (code) SELECT qty FROM item FORCE INDEX (PRIMARY);
C: INSERT INTO ticket (code) VALUES (9);
-- times-out: C
A: ROLLBACK;
