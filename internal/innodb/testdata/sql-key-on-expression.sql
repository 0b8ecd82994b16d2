-- A comparison of an expression searches the key that holds it, whether its column is hidden or named.
CREATE TABLE member (id INT PRIMARY KEY, name VARCHAR(9), n INT, twice INT AS (n * 2) STORED, KEY by_twice (twice));
/*!80013 CREATE UNIQUE INDEX by_name ON member ((LOWER(name))) */;
INSERT INTO member (id, name, n) VALUES (1, 'Ann', 1), (2, 'Bo', 2), (3, 'Cy', 3), (4, 'Di', 4), (5, 'Ed', 5), (6, 'Flo', 6);
A: BEGIN;
A: SELECT * FROM member m WHERE lower(m.name) = 'bo' FOR UPDATE;
A: ROLLBACK;
A: BEGIN;
A: SELECT * FROM member WHERE n * 2 = 6 FOR UPDATE;
A: ROLLBACK;
A: INSERT INTO member (id, name, n) VALUES (7, 'BO', 7);
A: /*!80013 DROP INDEX by_name ON member */;
A: INSERT INTO member (id, name, n) VALUES (8, 'BO', 8);
