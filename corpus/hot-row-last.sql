-- A hot row that is locked last is held only for the commit.
--
-- These are the sales of hot-row-first, with the shop's row moved to the end.
-- A and B do their own work side by side, and B waits only for A's COMMIT.
-- expect: deadlock-free holds, serializable holds, phantom-free holds, invariant holds
-- invariant: SELECT (SELECT SUM(credit) FROM buyer) + takings = 100 FROM shop

CREATE TABLE shop (id INT PRIMARY KEY, takings INT NOT NULL);
CREATE TABLE buyer (id INT PRIMARY KEY, credit INT NOT NULL);
CREATE TABLE sale (id INT PRIMARY KEY, buyer INT NOT NULL);
INSERT INTO shop VALUES (1, 0);
INSERT INTO buyer VALUES (1, 50), (2, 50);

A: BEGIN;
B: BEGIN;
A: UPDATE buyer SET credit = credit - 12 WHERE id = 1;
B: UPDATE buyer SET credit = credit - 12 WHERE id = 2;
A: INSERT INTO sale VALUES (1, 1);
B: INSERT INTO sale VALUES (2, 2);
A: UPDATE shop SET takings = takings + 12 WHERE id = 1;
B: UPDATE shop SET takings = takings + 12 WHERE id = 1; -- waits
A: COMMIT;
B: COMMIT;
