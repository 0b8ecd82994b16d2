-- A search of a spatial index locks its rectangle, against inserts only.
--
-- An R-tree has no gaps, so InnoDB takes a predicate lock. A and B both find
-- the plot free, and neither waits for the other. Then each insert waits for
-- the other's lock. READ COMMITTED takes none, and lets both build.
-- check: deadlock-free, invariant
-- invariant: SELECT COUNT(*) <= 2 FROM mast
-- expect: deadlock-free violated, invariant holds
-- expect: deadlock-free holds at rc, invariant violated at rc

CREATE TABLE mast (id INT PRIMARY KEY, site POINT NOT NULL /*!80003 SRID 0 */, SPATIAL KEY near (site));
INSERT INTO mast VALUES (1, POINT(50, 50));

A: BEGIN;
A: SELECT COUNT(*) INTO @n FROM mast FORCE INDEX (near)
   WHERE MBRContains(ST_GeomFromText('POLYGON((0 0, 9 0, 9 9, 0 9, 0 0))'), site) FOR UPDATE;
B: BEGIN;
B: SELECT COUNT(*) INTO @n FROM mast FORCE INDEX (near)
   WHERE MBRContains(ST_GeomFromText('POLYGON((0 0, 9 0, 9 9, 0 9, 0 0))'), site) FOR UPDATE;
A: INSERT INTO mast SELECT 2, POINT(2, 2) FROM DUAL WHERE @n = 0; -- waits
B: INSERT INTO mast SELECT 3, POINT(3, 3) FROM DUAL WHERE @n = 0; -- waits, then error 1213
A: COMMIT;
B: COMMIT;
