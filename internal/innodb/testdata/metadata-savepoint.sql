-- ROLLBACK TO lets go of the tables read since, as a dump relies on.
CREATE TABLE item (id INT PRIMARY KEY, bin INT, qty INT, KEY bin (bin));
INSERT INTO item VALUES (4, 10, 1), (8, 20, 2), (12, 30, 3);

A: START TRANSACTION WITH CONSISTENT SNAPSHOT;
A: SAVEPOINT dump;
A: SELECT id FROM item FORCE INDEX (PRIMARY);
B: TRUNCATE item;
A: ROLLBACK TO dump;
