-- Statements that each commit on their own become one transaction, whose serial runs are some of theirs.
CREATE TABLE cache (name VARCHAR(9) PRIMARY KEY, expires INT);
INSERT INTO cache VALUES ('a', 1);
-- session request x2
SELECT COUNT(*) INTO @stale FROM cache WHERE name = 'a' AND expires < 5;
IF @stale THEN DELETE FROM cache WHERE name = 'a' AND expires < 5; END IF;
INSERT IGNORE INTO cache VALUES ('a', 9);
