-- A function reads FOR UPDATE what it also writes, unless it has that under another alias or another function only reads it.
CREATE TABLE rate (id INT PRIMARY KEY, v INT);
INSERT INTO rate VALUES (1, 1), (2, 2), (3, 3), (4, 4), (5, 5), (6, 6);
CREATE FUNCTION looks(k INT) RETURNS INT DETERMINISTIC RETURN (SELECT v FROM rate WHERE id = k);
CREATE FUNCTION writes() RETURNS INT DETERMINISTIC BEGIN DECLARE x INT; SELECT v INTO x FROM rate WHERE id = 1; SELECT v INTO x FROM rate WHERE id = 2 LOCK IN SHARE MODE; SET x = (SELECT v FROM rate WHERE id = 3); SET x = (SELECT v FROM rate r WHERE id = 4); UPDATE rate SET v = 0 WHERE id = 6; RETURN x; END;
A: BEGIN;
A: SELECT writes();
A: BEGIN;
A: SET @x = writes();
A: BEGIN;
A: SET @x = writes() + looks(5);
A: COMMIT;
