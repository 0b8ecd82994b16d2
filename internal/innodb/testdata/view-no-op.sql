-- Whether an UPDATE that changes nothing makes its row visible depends on the engine.
CREATE TABLE item (id INT PRIMARY KEY, bin INT, qty INT, KEY bin (bin));
INSERT INTO item VALUES (4, 10, 1), (8, 20, 2), (12, 30, 3);

A: START TRANSACTION WITH CONSISTENT SNAPSHOT;
B: UPDATE item SET qty = 50 WHERE id = 4;
A: UPDATE item SET qty = 50 WHERE id = 4;
A: SELECT qty FROM item WHERE id = 4;
