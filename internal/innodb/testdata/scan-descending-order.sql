-- MySQL 8 does not read a range backwards through both ASC and DESC parts, but sorts its rows.
CREATE TABLE score (id INT PRIMARY KEY, game INT, points INT, note INT, KEY best (game, points DESC), KEY late (game DESC, points DESC),
  KEY easy (game DESC, points));
INSERT INTO score VALUES (1, 1, 10, 0), (2, 2, 10, 0), (3, 2, 20, 0), (4, 2, 30, 0), (5, 3, 10, 0);

A: BEGIN;
A: UPDATE score FORCE INDEX (best) SET note = 1 WHERE game = 2 AND points > 15 ORDER BY points LIMIT 1;
A: ROLLBACK;
A: BEGIN;
A: SELECT note FROM score FORCE INDEX (best) WHERE game = 2 AND points > 15 ORDER BY points LIMIT 1 FOR UPDATE;
A: ROLLBACK;
A: BEGIN;
A: UPDATE score FORCE INDEX (best) SET note = 1 WHERE game = 2 ORDER BY points LIMIT 1;
A: ROLLBACK;
A: BEGIN;
A: SELECT note FROM score FORCE INDEX (best) WHERE game = 2 ORDER BY points LIMIT 1 FOR UPDATE;
A: ROLLBACK;
A: BEGIN;
A: UPDATE score FORCE INDEX (late) SET note = 1 WHERE game > 1 ORDER BY game LIMIT 1;
A: ROLLBACK;
A: BEGIN;
A: SELECT note FROM score FORCE INDEX (late) WHERE game > 1 ORDER BY game, points LIMIT 1 FOR UPDATE;
A: ROLLBACK;
A: BEGIN;
A: SELECT note FROM score FORCE INDEX (easy) WHERE game = 2 AND points > 15 ORDER BY points DESC LIMIT 1 FOR UPDATE;
