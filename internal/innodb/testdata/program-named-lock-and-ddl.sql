-- ALTER TABLE gives up its exclusive lock on the table, and no other.
CREATE TABLE t (id INT PRIMARY KEY, c INT);
A: SELECT GET_LOCK('migration', 0);
A: ALTER TABLE t ADD INDEX (c);
B: SELECT GET_LOCK('migration', 0);
A: SELECT RELEASE_LOCK('migration');
