-- A lock is on a name, so a writer queued behind a swap writes the other table.
CREATE TABLE live (n INT PRIMARY KEY);
CREATE TABLE ghost (n INT PRIMARY KEY);

A: BEGIN;
A: INSERT INTO live VALUES (1);
B: RENAME TABLE live TO old, ghost TO live;
C: INSERT INTO live VALUES (2);
A: COMMIT;
