-- A search on a plain index locks the gaps on both sides of a match.
--
-- Another row for day 20 could sort before the match or after it, so A holds
-- the next-key lock up to the match, the gap after it, and the row itself.
-- An entry's place depends on its primary key too: of two rows for day 10, the
-- one with the lower id sorts outside the gap.
-- expect: deadlock-free holds, serializable holds, phantom-free holds

CREATE TABLE shift (id INT PRIMARY KEY, day INT NOT NULL, nurse VARCHAR(20) NOT NULL, KEY (day));
INSERT INTO shift VALUES (4, 10, 'ann'), (5, 20, 'bob'), (6, 30, 'cat');

A: BEGIN;
A: SELECT * FROM shift WHERE day = 20 FOR UPDATE;
B: INSERT INTO shift VALUES (1, 10, 'dan');
B: INSERT INTO shift VALUES (7, 10, 'eve'); -- waits
C: INSERT INTO shift VALUES (8, 25, 'fay'); -- waits
A: COMMIT;
