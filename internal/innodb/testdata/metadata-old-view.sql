-- An older view cannot use a new index or a rebuilt table, even to lock.
CREATE TABLE item (id INT PRIMARY KEY, bin INT, qty INT, KEY bin (bin));
INSERT INTO item VALUES (4, 10, 1), (8, 20, 2), (12, 30, 3);
CREATE TABLE team (id INT PRIMARY KEY);
INSERT INTO team VALUES (2), (4), (6);
CREATE TABLE seat (id INT PRIMARY KEY, code INT, taken INT, UNIQUE KEY code (code));
INSERT INTO seat VALUES (4, 10, 0), (8, 20, 0), (12, 30, 0);

A: START TRANSACTION WITH CONSISTENT SNAPSHOT;
B: DELETE FROM item WHERE id = 4;
B: CREATE INDEX qty ON item (qty);
B: TRUNCATE team;
B: ALTER TABLE seat FORCE;
A: SELECT id FROM item FORCE INDEX (PRIMARY);
A: SELECT id FROM item FORCE INDEX (qty) WHERE qty = 2 FOR UPDATE;
A: SELECT id FROM team;
A: DELETE FROM seat WHERE id = 4;
A: INSERT INTO seat VALUES (4, 0, 0) ON DUPLICATE KEY UPDATE taken = 1;
