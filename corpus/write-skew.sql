-- Two transactions check a rule, and break it between them.
--
-- A team must keep an admin. Each admin sees that there are two, and steps down.
-- They write different rows, so nothing conflicts. SERIALIZABLE turns this into
-- a deadlock. The cure is to count with FOR UPDATE.
-- check: serializable, invariant, deadlock-free
-- expect: serializable violated, invariant violated, deadlock-free holds
-- expect: invariant holds at serializable, deadlock-free violated at serializable
-- invariant: SELECT SUM(is_admin) >= 1 FROM teammate

CREATE TABLE teammate (id INT PRIMARY KEY, is_admin INT NOT NULL);
INSERT INTO teammate VALUES (1, 1), (2, 1);

A: BEGIN;
A: SELECT SUM(is_admin) INTO @admins FROM teammate;
B: BEGIN;
B: SELECT SUM(is_admin) INTO @admins FROM teammate;
A: IF @admins > 1 THEN UPDATE teammate SET is_admin = 0 WHERE id = 1; END IF;
B: IF @admins > 1 THEN UPDATE teammate SET is_admin = 0 WHERE id = 2; END IF;
A: COMMIT;
B: COMMIT;
