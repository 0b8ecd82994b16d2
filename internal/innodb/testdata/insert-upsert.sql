-- Upserts check exclusively, and count 2 for a changed row and 0 for an unchanged one.
CREATE TABLE seat (id INT PRIMARY KEY, code INT, taken INT, UNIQUE KEY code (code));
INSERT INTO seat VALUES (4, 10, 0), (8, 20, 0), (12, 30, 0);

A: BEGIN;
A: INSERT INTO seat VALUES (5, 20, 0) ON DUPLICATE KEY UPDATE taken = 1;
A: INSERT INTO seat VALUES (4, 0, 0) ON DUPLICATE KEY UPDATE taken = 0;
A: BEGIN;
A: REPLACE INTO seat VALUES (4, 30, 7);
A: COMMIT;
