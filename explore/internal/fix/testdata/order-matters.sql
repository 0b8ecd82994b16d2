-- Swapping the statements of either would end the deadlock, and change what the serial runs store.
CREATE TABLE t (id INT PRIMARY KEY, n INT);
INSERT INTO t VALUES (1, 1), (2, 2);
-- session copy x2
BEGIN;
UPDATE t SET n = (@old := n) * 0 WHERE id = @session;
UPDATE t SET n = n + COALESCE(@old, 100) WHERE id = 3 - @session;
COMMIT;
