-- Deletes cascade down a tree, but an update may not come back to its own table.
CREATE TABLE part (id INT PRIMARY KEY, whole INT, KEY whole (whole), FOREIGN KEY (whole) REFERENCES part (id) ON DELETE CASCADE ON UPDATE CASCADE);
INSERT INTO part VALUES (1, NULL), (2, 1), (3, 2), (4, NULL);

A: UPDATE part SET id = 9 WHERE id = 1;
A: BEGIN;
A: DELETE FROM part WHERE id = 1;
A: COMMIT;
