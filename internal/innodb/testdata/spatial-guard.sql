-- A search guards its rectangle, edges included, against inserts and moves. At READ COMMITTED it locks only what it finds.
CREATE TABLE place (id INT PRIMARY KEY, at GEOMETRY NOT NULL /*!80003 SRID 0 */, n INT NOT NULL DEFAULT 0, SPATIAL KEY near (at));
INSERT INTO place (id, at) VALUES (1, POINT(1, 1)), (2, POINT(5, 5)), (3, POINT(50, 50)), (4, POINT(10, 4)), (5, POINT(-9, 90));
A: SET @box = ST_GeomFromText('POLYGON((0 0, 10 0, 10 10, 0 10, 0 0))');
A: BEGIN;
A: SELECT id FROM place FORCE INDEX (near) WHERE MBRContains(@box, at) FOR UPDATE;
B: INSERT INTO place (id, at) VALUES (6, ST_GeomFromText('POLYGON((8 8, 12 8, 12 12, 8 8))'));
B: INSERT INTO place (id, at) VALUES (7, POINT(10, 10));
C: UPDATE place SET at = POINT(2, 2) WHERE id = 3;
A: COMMIT;
A: SET TRANSACTION ISOLATION LEVEL READ COMMITTED;
A: BEGIN;
A: SELECT id FROM place FORCE INDEX (near) WHERE MBRContains(@box, at) AND n > 0 FOR UPDATE;
B: INSERT INTO place (id, at) VALUES (8, POINT(3, 3));
B: UPDATE place SET n = 1 WHERE id = 2;
A: COMMIT;
A: SELECT id, ST_AsText(at) FROM place WHERE id > 5;
A: DELETE FROM place;
