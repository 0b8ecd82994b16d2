-- A repeated search finds a row that was not there before.
--
-- A counts two guests and then lists three. At REPEATABLE READ both reads use
-- one snapshot. For a phantom at that level, see write-reveals-row.
-- isolation: rc
-- expect: phantom-free violated, serializable violated, deadlock-free holds
-- expect: phantom-free holds at rr, serializable holds at rr

CREATE TABLE guest (id INT PRIMARY KEY, party INT NOT NULL, KEY (party));
INSERT INTO guest VALUES (1, 7), (2, 7), (3, 9);

A: BEGIN;
A: SELECT COUNT(*) FROM guest WHERE party = 7;
B: INSERT INTO guest VALUES (4, 7);
A: SELECT id FROM guest WHERE party = 7;
A: COMMIT;
