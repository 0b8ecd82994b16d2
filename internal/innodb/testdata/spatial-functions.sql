-- The tests of bounding rectangles, with and without the index.
CREATE TABLE place (id INT PRIMARY KEY, at GEOMETRY NOT NULL /*!80003 SRID 0 */, n INT NOT NULL DEFAULT 0, SPATIAL KEY near (at));
INSERT INTO place (id, at) VALUES (1, POINT(1, 1)), (2, POINT(5, 5)), (3, POINT(50, 50)), (4, POINT(10, 4)), (5, POINT(-9, 90));
A: SET @box = ST_GeomFromText('POLYGON((0 0, 10 0, 10 10, 0 10, 0 0))');
A: INSERT INTO place (id, at) VALUES (6, @box), (7, ST_GeomFromText(' polygon ((8 8,12 8 , 12 12,8 8))')), (8, ST_GeomFromText('POLYGON((-5 -5, 20 -5, 20 20, -5 -5))'));
A: SELECT id, MBRContains(@box, at), MBRWithin(@box, at), MBRWithin(at, @box), MBROverlaps(@box, at), MBREquals(@box, at) FROM place;
A: SELECT id FROM place FORCE INDEX (near) WHERE MBRDisjoint(at, @box);
A: SELECT id FROM place FORCE INDEX (near) WHERE MBRWithin(POINT(10, 4), at);
A: SELECT ST_AsText(POINT(1.5, -2e20)), ST_X(POINT(1.25, 2)), ST_Y(POINT(1, NULL)), HEX(POINT(1, 2));
A: SELECT ST_AsText(ST_GeomFromText('POLYGON((0 0, 1 0, 1 1, 0 1))'));
A: INSERT INTO place (id, at) VALUES (9, NULL);
A: INSERT INTO place (id, at) VALUES (9, 'north');
A: DELETE FROM place;
