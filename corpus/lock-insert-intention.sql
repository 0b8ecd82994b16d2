-- Inserts wait for a gap lock, and never for each other.
--
-- An insert that must wait queues an insert intention, which blocks nobody.
-- Once A has gone, B and C both insert into the gap before either commits.
-- expect: deadlock-free holds, serializable holds, phantom-free holds

CREATE TABLE reading (minute INT PRIMARY KEY, degrees INT NOT NULL);
INSERT INTO reading VALUES (10, 18), (20, 21);

A: BEGIN;
A: DELETE FROM reading WHERE minute = 15;
B: BEGIN;
B: INSERT INTO reading VALUES (12, 19); -- waits
C: BEGIN;
C: INSERT INTO reading VALUES (17, 20); -- waits
A: COMMIT;
B: COMMIT;
C: COMMIT;
