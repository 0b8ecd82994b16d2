-- Each scan locks the rows of both.
CREATE TABLE task (id INT PRIMARY KEY, owner INT, done INT);
INSERT INTO task VALUES (1, 10, 0), (2, 20, 0), (3, 10, 0), (4, 20, 0);
-- session worker x2
BEGIN;
UPDATE task SET done = 1 WHERE id = @session;
UPDATE task SET done = done + 1 WHERE owner = 10 * @session;
COMMIT;
