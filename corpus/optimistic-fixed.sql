-- An optimistic writer goes on only if its UPDATE changed the row.
--
-- An UPDATE tests the newest version, whatever the snapshot shows. B's changes
-- nothing, so B issues no ticket, and its caller can start again.
-- check: invariant, deadlock-free
-- expect: invariant holds, deadlock-free holds
-- expect: invariant holds at rc, deadlock-free holds at rc
-- invariant: SELECT seats + (SELECT COUNT(*) FROM ticket) = 5 FROM concert

CREATE TABLE concert (id INT PRIMARY KEY, seats INT NOT NULL, version INT NOT NULL);
CREATE TABLE ticket (holder VARCHAR(10) PRIMARY KEY);
INSERT INTO concert VALUES (1, 5, 1);

A: SELECT seats, version INTO @seats, @version FROM concert WHERE id = 1;
B: SELECT seats, version INTO @seats, @version FROM concert WHERE id = 1;
A: BEGIN;
A: UPDATE concert SET seats = @seats - 1, version = version + 1 WHERE id = 1 AND version = @version;
A: IF ROW_COUNT() = 1 THEN INSERT INTO ticket VALUES ('ann'); END IF;
A: COMMIT;
B: BEGIN;
B: UPDATE concert SET seats = @seats - 1, version = version + 1 WHERE id = 1 AND version = @version;
B: IF ROW_COUNT() = 1 THEN INSERT INTO ticket VALUES ('bob'); END IF;
B: COMMIT;
