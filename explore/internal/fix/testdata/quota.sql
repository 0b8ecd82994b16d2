-- Locking the count works only while the event has a row; its parent is always there.
CREATE TABLE event (id INT PRIMARY KEY);
CREATE TABLE signup (event INT, who INT PRIMARY KEY, FOREIGN KEY (event) REFERENCES event (id));
INSERT INTO event VALUES (7);
INSERT INTO signup VALUES (7, 0);
-- invariant: SELECT COUNT(*) <= 2 FROM signup
-- session guest x2
BEGIN;
SELECT COUNT(*) INTO @n FROM signup WHERE event = 7;
IF @n < 2 THEN INSERT INTO signup VALUES (7, @session); END IF;
COMMIT;
