-- Named locks count, ignore transactions, and deadlock at the cost of one statement.
CREATE TABLE t (id INT PRIMARY KEY, v INT);
INSERT INTO t VALUES (1, 1);
A: SELECT GET_LOCK('north', 9), GET_LOCK('NORTH', 9), RELEASE_ALL_LOCKS(), GET_LOCK('north', -1);
A: SELECT GET_LOCK(NULL, 1);
A: SELECT GET_LOCK('north', 99) INTO @got;
B: SELECT IS_FREE_LOCK('NORTH'), IS_USED_LOCK('north') IS NULL, GET_LOCK('south', 99), RELEASE_LOCK('north');
B: SELECT IS_USED_LOCK('north') = CONNECTION_ID(), CONNECTION_ID() = IS_USED_LOCK('south'), IS_USED_LOCK('east') <> CONNECTION_ID();
B: BEGIN;
B: UPDATE t SET v = 5 WHERE id = 1;
A: SELECT GET_LOCK('south', 99);
B: SELECT GET_LOCK('north', 99);
B: COMMIT;
C: SELECT GET_LOCK(CONCAT('sou', 'th'), 99) FROM t WHERE id = 1;
B: DO RELEASE_LOCK('south');
A: SELECT RELEASE_ALL_LOCKS();
C: DO RELEASE_ALL_LOCKS();
