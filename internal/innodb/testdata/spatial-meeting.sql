-- A search that meets an earlier one gets no predicate lock of its own. Before MySQL 8, that earlier one guards the whole plane.
CREATE TABLE place (id INT PRIMARY KEY, at GEOMETRY NOT NULL /*!80003 SRID 0 */, n INT NOT NULL DEFAULT 0, SPATIAL KEY near (at));
INSERT INTO place (id, at) VALUES (1, POINT(1, 1)), (2, POINT(5, 5)), (3, POINT(50, 50)), (4, POINT(10, 4)), (5, POINT(-9, 90));
A: SET @box = ST_GeomFromText('POLYGON((0 0, 10 0, 10 10, 0 10, 0 0))');
A: BEGIN;
A: SELECT id FROM place FORCE INDEX (near) WHERE MBRIntersects(@box, at) FOR UPDATE;
A: SELECT id FROM place FORCE INDEX (near) WHERE MBRIntersects(ST_GeomFromText('POLYGON((9 9, 20 9, 20 20, 9 9))'), at) FOR UPDATE;
B: INSERT INTO place (id, at) VALUES (6, POINT(15, 15));
A: COMMIT;
A: DELETE FROM place;
