-- A key of every type.
CREATE TABLE sample (i INT, u SMALLINT UNSIGNED, y YEAR, b BIT(10), n DECIMAL(21,11), f FLOAT, d DATE, t TIME(2), dt DATETIME(3), e ENUM('low','high'), s SET('a','b','c'), c CHAR(4) CHARSET latin1, v VARBINARY(4), PRIMARY KEY (i, u, y, b, n, f, d, t, dt, e, s, c, v));
INSERT INTO sample VALUES (-2, 65000, 2024, 5, -1234567890.01234567891, 1.5, '2024-07-15', '-10:20:30.25', '2025-04-01 10:00:00.250', 'high', 'a,c', 'é', x'00ff');
A: BEGIN;
A: SELECT i FROM sample LOCK IN SHARE MODE;
B: BEGIN;
B: SELECT i FROM sample LOCK IN SHARE MODE;
A: DELETE FROM sample WHERE i = -2;
B: DELETE FROM sample WHERE i = -2;
