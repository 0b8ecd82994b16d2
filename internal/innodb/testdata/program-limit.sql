-- A LIMIT by a variable, in a loop that deletes in batches.
CREATE TABLE t (id INT PRIMARY KEY, v INT);
INSERT INTO t VALUES (1, 1), (2, 2), (3, 3), (4, 4), (5, 5);
CREATE PROCEDURE page(skip INT, size INT) SELECT id FROM t ORDER BY id LIMIT skip, size FOR UPDATE;
CREATE PROCEDURE drain(size INT) REPEAT DELETE FROM t WHERE id > 1 ORDER BY id LIMIT size; SET @rounds = IFNULL(@rounds, 0) + 1, size = size + 1; UNTIL size = 3 END REPEAT;
A: BEGIN;
A: CALL page(0, 0);
A: CALL page(1, 2);
A: COMMIT;
A: CALL drain(1);
