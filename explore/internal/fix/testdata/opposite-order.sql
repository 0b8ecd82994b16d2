-- Each takes its own row, and then the other's.
CREATE TABLE seat (id INT PRIMARY KEY, taken INT);
INSERT INTO seat VALUES (1, 0), (2, 0);
A: BEGIN;
A: UPDATE seat SET taken = taken + 1 WHERE id = 1;
B: BEGIN;
B: UPDATE seat SET taken = taken + 1 WHERE id = 2; -- its own
A: UPDATE seat SET taken = taken + 1 WHERE id = 2;
B: UPDATE seat SET taken = taken + 1 WHERE id = 1; -- the other's
A: COMMIT;
B: COMMIT;
