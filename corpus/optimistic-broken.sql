-- A version column protects nothing unless ROW_COUNT() is checked.
--
-- B's UPDATE rightly matches no row, since A has raised the version. That is no
-- error, so B goes on to issue a ticket for a seat that it never got.
-- check: invariant, deadlock-free
-- expect: invariant violated, deadlock-free holds
-- expect: invariant violated at rc
-- invariant: SELECT seats + (SELECT COUNT(*) FROM ticket) = 5 FROM concert

CREATE TABLE concert (id INT PRIMARY KEY, seats INT NOT NULL, version INT NOT NULL);
CREATE TABLE ticket (holder VARCHAR(10) PRIMARY KEY);
INSERT INTO concert VALUES (1, 5, 1);

A: SELECT seats, version INTO @seats, @version FROM concert WHERE id = 1;
B: SELECT seats, version INTO @seats, @version FROM concert WHERE id = 1;
A: BEGIN;
A: UPDATE concert SET seats = @seats - 1, version = version + 1 WHERE id = 1 AND version = @version;
A: INSERT INTO ticket VALUES ('ann');
A: COMMIT;
B: BEGIN;
B: UPDATE concert SET seats = @seats - 1, version = version + 1 WHERE id = 1 AND version = @version;
B: INSERT INTO ticket VALUES ('bob');
B: COMMIT;
