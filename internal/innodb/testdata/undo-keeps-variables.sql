-- A failed statement keeps what it did to the session.
CREATE TABLE item (id INT PRIMARY KEY, bin INT, qty INT, KEY bin (bin));
INSERT INTO item VALUES (4, 10, 1), (8, 20, 2), (12, 30, 3);

A: SELECT qty INTO @first FROM item;
A: SELECT @first;
