-- MySQL 8 finds text that is no number or date before it takes a lock, unless it never plans that comparison.
CREATE TABLE item (id INT PRIMARY KEY, qty INT, due DATE);
INSERT INTO item VALUES (4, 1, '2020-01-04'), (8, 2, '2020-01-08');

A: BEGIN;
A: UPDATE item SET qty = 9 WHERE id = 6 AND qty = '2x';
A: DELETE FROM item WHERE id = 6 AND qty IN ('x', 'y');
A: BEGIN;
A: SELECT id FROM item WHERE id = 6 AND due > '' FOR UPDATE;
A: UPDATE IGNORE item SET qty = 9 WHERE id = 6 AND due > '';
A: UPDATE item SET qty = 9 WHERE id = 6 AND due > '';
A: BEGIN;
A: UPDATE item SET qty = 9 WHERE 1 = 0 AND qty = 'x';
A: UPDATE item SET qty = 9 WHERE qty = 'x' LIMIT 0;
A: UPDATE item SET qty = 9 WHERE id = 4 AND (1 = 1 OR qty = 'x');
A: UPDATE item SET qty = IF(qty = 'x', 1, 2) WHERE id = 6;
A: UPDATE IGNORE item SET qty = 9 WHERE id = 8 AND qty = '2x';
A: DELETE FROM item WHERE id = 6 AND qty NOT IN ('x', 1);
A: BEGIN;
A: UPDATE item SET qty = 9 WHERE id = 6 AND '7x' = qty;
A: UPDATE item SET qty = 9 WHERE id = 6 AND (qty = 1 OR due IS NULL OR qty = 'x');
A: SELECT id FROM item WHERE id = 6 AND '7x' = qty;
A: UPDATE item SET qty = 9 WHERE id = 6 AND qty = '7';
A: UPDATE item SET qty = 9 WHERE id = 6 AND qty + 1 = 'x';
