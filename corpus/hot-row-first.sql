-- A hot row that is locked first holds everyone up throughout.
--
-- Every sale adds to the shop's one takings row, and a lock lasts until COMMIT.
-- B can do none of its work until A has done all of its own. Compare
-- hot-row-last: both are correct, and they differ in how long the queue stands.
-- expect: deadlock-free holds, serializable holds, phantom-free holds, invariant holds
-- invariant: SELECT (SELECT SUM(credit) FROM buyer) + takings = 100 FROM shop

CREATE TABLE shop (id INT PRIMARY KEY, takings INT NOT NULL);
CREATE TABLE buyer (id INT PRIMARY KEY, credit INT NOT NULL);
CREATE TABLE sale (id INT PRIMARY KEY, buyer INT NOT NULL);
INSERT INTO shop VALUES (1, 0);
INSERT INTO buyer VALUES (1, 50), (2, 50);

A: BEGIN;
B: BEGIN;
A: UPDATE shop SET takings = takings + 12 WHERE id = 1;
B: UPDATE shop SET takings = takings + 12 WHERE id = 1; -- waits
A: UPDATE buyer SET credit = credit - 12 WHERE id = 1;
A: INSERT INTO sale VALUES (1, 1);
A: COMMIT;
B: UPDATE buyer SET credit = credit - 12 WHERE id = 2;
B: INSERT INTO sale VALUES (2, 2);
B: COMMIT;
