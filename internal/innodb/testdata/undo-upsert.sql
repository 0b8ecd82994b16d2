-- A failed REPLACE is no longer an upsert while it is undone, so its exclusive gap locks are not passed on.
-- isolation: rc
CREATE TABLE seat (id INT PRIMARY KEY, code INT, taken INT, UNIQUE KEY code (code));
INSERT INTO seat VALUES (4, 10, 0), (8, 20, 0), (12, 30, 0);

A: BEGIN;
A: REPLACE INTO seat VALUES (5, 10, 0), (6, 15, 1 DIV 0);
