-- At REPEATABLE READ, an UPDATE brings a newer row into the snapshot.
--
-- A's snapshot has one message. Its UPDATE works on the newest rows, so it
-- changes the one that B added too. A transaction sees its own changes, and
-- from then on A's plain SELECT has two.
-- expect: phantom-free violated, serializable violated, deadlock-free holds
-- expect: phantom-free holds at serializable, serializable holds at serializable

CREATE TABLE message (id INT PRIMARY KEY, inbox INT NOT NULL, seen INT NOT NULL);
INSERT INTO message VALUES (1, 7, 0);

A: BEGIN;
A: SELECT * FROM message WHERE inbox = 7;
B: INSERT INTO message VALUES (2, 7, 0);
A: UPDATE message SET seen = 1 WHERE inbox = 7;
A: SELECT * FROM message WHERE inbox = 7;
A: COMMIT;
