-- A change beyond an index's prefix still marks and reuses the entry.
CREATE TABLE word (id INT PRIMARY KEY, body VARCHAR(9), UNIQUE KEY head (body(2)));
INSERT INTO word VALUES (1, 'ant'), (2, 'bee');

A: BEGIN;
A: UPDATE word SET body = 'and' WHERE id = 1;
A: INSERT INTO word VALUES (3, 'bed');
