-- Plain inserts deadlock on the rows that their trigger updates.
--
-- No two statements here name the same row. But each insert also updates its
-- author's counter, and the sessions come to the two authors in opposite orders.
-- check: deadlock-free
-- expect: deadlock-free violated, deadlock-free violated at rc

CREATE TABLE author (id INT PRIMARY KEY, posts INT NOT NULL);
CREATE TABLE post (id INT PRIMARY KEY, author INT NOT NULL);
INSERT INTO author VALUES (1, 0), (2, 0);
CREATE TRIGGER count_post AFTER INSERT ON post FOR EACH ROW
  UPDATE author SET posts = posts + 1 WHERE id = NEW.author;

A: BEGIN;
A: INSERT INTO post VALUES (1, 1);
B: BEGIN;
B: INSERT INTO post VALUES (2, 2);
A: INSERT INTO post VALUES (3, 2); -- waits
B: INSERT INTO post VALUES (4, 1); -- waits, then error 1213
A: COMMIT;
B: COMMIT;
