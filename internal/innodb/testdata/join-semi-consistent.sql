-- An UPDATE that is a join passes a locked row that does not match only on MySQL 8.
-- isolation: rc
CREATE TABLE shelf (id INT PRIMARY KEY, hall INT NOT NULL, used INT NOT NULL, KEY hall (hall));
INSERT INTO shelf VALUES (1, 1, 0), (2, 1, 0), (3, 2, 0), (4, 2, 0), (5, 3, 0), (6, 3, 0), (7, 4, 0), (8, 4, 0),
  (9, 5, 0), (10, 5, 0), (11, 6, 0), (12, 6, 0), (13, 7, 0), (14, 7, 0), (15, 8, 0), (16, 8, 0), (17, 9, 0),
  (18, 9, 0), (19, 10, 0), (20, 10, 0), (21, 11, 0), (22, 11, 0), (23, 12, 0), (24, 12, 0);
CREATE TABLE box (id INT PRIMARY KEY, shelf INT NOT NULL, qty INT NOT NULL, KEY shelf (shelf));
INSERT INTO box VALUES (1, 1, 1), (2, 1, 2), (3, 2, 0), (4, 2, 1), (5, 3, 2), (6, 3, 0), (7, 20, 1), (8, 20, 2),
  (9, 5, 0), (10, 5, 1), (11, 6, 2), (12, 6, 0), (13, 7, 1), (14, 7, 2), (15, 8, 0), (16, 8, 1), (17, 9, 2),
  (18, 9, 0), (19, 10, 1), (20, 10, 2), (21, 11, 0), (22, 11, 1), (23, 12, 2), (24, 12, 0), (25, 13, 1), (26, 13, 2),
  (27, 14, 0), (28, 14, 1), (29, 15, 2), (30, 15, 0), (31, 16, 1), (32, 16, 2), (33, 17, 0), (34, 17, 1), (35, 18, 2),
  (36, 18, 0);

A: BEGIN;
A: UPDATE box SET qty = 7 WHERE id = 3;
B: UPDATE box b STRAIGHT_JOIN shelf s ON s.id = b.shelf SET b.qty = 8 WHERE b.id BETWEEN 2 AND 4 AND b.qty = 2;
A: COMMIT;
