-- Without a usable key, rows are clustered by a hidden id.
CREATE TABLE note (topic INT, body INT, KEY topic (topic));
INSERT INTO note VALUES (5, 0), (3, 0);

A: BEGIN;
A: UPDATE note FORCE INDEX (topic) SET body = 1 WHERE topic = 3;
A: DELETE FROM note WHERE body = 9;
B: INSERT INTO note VALUES (9, 0);
