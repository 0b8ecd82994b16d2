-- A table without a key is locked by hidden row ids.
CREATE TABLE tally (name VARCHAR(10), n INT, KEY (name));
INSERT INTO tally VALUES ('a', 1), ('b', 1), ('c', 1), ('d', 1), ('e', 1), ('f', 1), ('g', 1);
A: BEGIN;
A: UPDATE tally SET n = 2 WHERE name = 'b';
B: BEGIN;
B: UPDATE tally SET n = 2 WHERE name = 'f';
A: UPDATE tally SET n = 3 WHERE name = 'f';
B: UPDATE tally SET n = 3 WHERE name = 'b';
