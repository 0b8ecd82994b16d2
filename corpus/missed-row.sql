-- Even at SERIALIZABLE, a locking read can miss a row that moves.
--
-- B waits for the entry of a unique key. A then gives the row a smaller primary
-- key, so its new entry sorts just before the one where B stands, and B goes on
-- from there. The address is in the table throughout, and B does not find it.
-- MariaDB locks the gap too while it waits, and deadlocks instead.
-- isolation: serializable
-- check: serializable
-- expect: serializable violated, serializable holds on mariadb-10.11

CREATE TABLE login (id INT PRIMARY KEY, email VARCHAR(40) NOT NULL, name VARCHAR(20) NOT NULL, UNIQUE KEY (email));
INSERT INTO login VALUES (10, 'ann@example.com', 'ann'), (40, 'bob@example.com', 'bob'), (60, 'cat@example.com', 'cat');

A: BEGIN;
A: SELECT * FROM login WHERE email = 'bob@example.com' FOR UPDATE;
B: BEGIN;
B: SELECT * FROM login WHERE email = 'bob@example.com' LOCK IN SHARE MODE; -- waits
A: UPDATE login SET id = 30 WHERE id = 40;
A: COMMIT;
B: COMMIT;
