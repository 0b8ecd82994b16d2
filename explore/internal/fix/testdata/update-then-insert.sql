-- An UPDATE of a missing row locks the gap that both then insert into.
CREATE TABLE stat (day DATE, page INT, n INT, PRIMARY KEY (day, page));
-- session a x2
BEGIN;
UPDATE stat SET n = n + 1 WHERE day = '2024-01-01' AND page = 5;
IF ROW_COUNT() = 0 THEN INSERT INTO stat VALUES ('2024-01-01', 5, 1); END IF;
COMMIT;
