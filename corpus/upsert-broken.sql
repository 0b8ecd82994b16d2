-- Look first and then insert, and one of two sessions fails.
--
-- Both find no counter for the page. B's INSERT then meets a duplicate that its
-- own snapshot does not show, and its hit is not counted.
-- check: error-free, invariant, deadlock-free
-- expect: error-free violated, invariant violated, deadlock-free holds
-- expect: error-free violated at rc, deadlock-free violated at serializable
-- finally: SELECT hits = 2 FROM counter WHERE page = 'home'

CREATE TABLE counter (page VARCHAR(20) PRIMARY KEY, hits INT NOT NULL);

A: BEGIN;
A: SELECT COUNT(*) INTO @known FROM counter WHERE page = 'home';
B: BEGIN;
B: SELECT COUNT(*) INTO @known FROM counter WHERE page = 'home';
A: IF @known THEN
     UPDATE counter SET hits = hits + 1 WHERE page = 'home';
   ELSE
     INSERT INTO counter VALUES ('home', 1);
   END IF;
A: COMMIT;
B: IF @known THEN
     UPDATE counter SET hits = hits + 1 WHERE page = 'home';
   ELSE
     INSERT INTO counter VALUES ('home', 1); -- error 1062
   END IF;
B: COMMIT;
