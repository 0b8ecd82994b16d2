-- Of equal rows, a sort with LIMIT takes those that the server takes.
CREATE TABLE job (id INT PRIMARY KEY, due INT, owner INT);
INSERT INTO job (id, due) VALUES (70, 1), (140, 2), (210, 1), (280, 1), (350, 2), (420, 2), (490, 1), (560, 2), (770, 2);

A: SELECT id FROM job ORDER BY due LIMIT 2;
A: UPDATE job SET owner = 1 ORDER BY due LIMIT 2;
A: DELETE FROM job ORDER BY due DESC LIMIT 2;
