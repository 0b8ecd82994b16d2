-- In mode 1 a bulk insert keeps others from the counter.
CREATE TABLE item (id INT PRIMARY KEY, bin INT, qty INT, KEY bin (bin));
INSERT INTO item VALUES (4, 10, 1), (8, 20, 2), (12, 30, 3);
CREATE TABLE ticket (id INT AUTO_INCREMENT PRIMARY KEY, code INT, UNIQUE KEY code (code));

A: BEGIN;
A: UPDATE item SET qty = 0 WHERE id = 8;
B: INSERT INTO ticket (code) SELECT bin FROM item FORCE INDEX (PRIMARY);
C: INSERT INTO ticket (code) VALUES (77);
A: COMMIT;
