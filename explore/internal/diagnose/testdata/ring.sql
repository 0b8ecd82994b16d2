-- A cycle of three.
CREATE TABLE fork (id INT PRIMARY KEY, holder CHAR(1));
INSERT INTO fork VALUES (1, NULL), (2, NULL), (3, NULL);
A: BEGIN;
A: UPDATE fork SET holder = 'a' WHERE id = 1;
B: BEGIN;
B: UPDATE fork SET holder = 'b' WHERE id = 2;
C: BEGIN;
C: UPDATE fork SET holder = 'c' WHERE id = 3;
A: UPDATE fork SET holder = 'a' WHERE id = 2;
B: UPDATE fork SET holder = 'b' WHERE id = 3;
C: UPDATE fork SET holder = 'c' WHERE id = 1;
