package parse

import (
	"strings"
	"testing"
)

func TestReachInside(t *testing.T) {
	for _, sql := range []string{
		"BEGIN", "COMMIT WORK", "ROLLBACK TO s", "START TRANSACTION READ ONLY", "LOCK TABLES t WRITE", "UNLOCK TABLES",
		"SELECT t.a, IFNULL(b, 'x.y'), COUNT(*), NOW() FROM t WHERE a = 1.5 FOR UPDATE NOWAIT",
		"INSERT INTO t VALUES (1) ON DUPLICATE KEY UPDATE a = VALUES(a)",
		"DELETE t.* FROM t JOIN u ON t.a = u.a",
		"SET @a = (SELECT MAX(a) FROM t), autocommit = 0, @@session.wait_timeout = 5",
		"SET SESSION TRANSACTION ISOLATION LEVEL READ COMMITTED",
		"SET NAMES utf8mb4 COLLATE utf8mb4_bin",
		"/*M!999999\\- enable the sandbox mode */ /*!40101 SET @OLD_SQL_MODE=@@SQL_MODE, SQL_MODE='NO_AUTO_VALUE_ON_ZERO' */",
		"/*!40101 SET SQL_MODE=@OLD_SQL_MODE */",
		"CREATE TABLE t (id INT, engine VARCHAR(5), d DECIMAL(3,1) DEFAULT 1.5) ENGINE=InnoDB",
		"ALTER TABLE t ADD c INT", "TRUNCATE t", "/*!50001 DROP VIEW IF EXISTS `v`*/",
		"/*!50001 CREATE ALGORITHM=UNDEFINED */ /*!50013 SQL SECURITY DEFINER */ /*!50001 VIEW v AS select `t`.`a` AS `a` from t */",
		"CREATE TRIGGER g BEFORE INSERT ON t FOR EACH ROW IF NEW.a > 1 THEN SET NEW.b = 2; ELSE SIGNAL SQLSTATE '45000'; END IF",
		"CREATE PROCEDURE p(k INT) l: BEGIN DECLARE c CURSOR FOR SELECT a FROM t; DECLARE EXIT HANDLER FOR NOT FOUND, 1062 ROLLBACK; " +
			"WHILE k > 0 DO CASE k WHEN 1 THEN LEAVE l; END CASE; CALL q(k - 1); END WHILE; END l",
		"CREATE TEMPORARY TABLE own AS SELECT t.a FROM t",
		"CREATE VIEW v (a) AS SELECT a FROM t WITH CASCADED CHECK OPTION",
	} {
		if reason, outside := Reach(text(sql)); outside {
			t.Errorf("%s: %s", sql, reason)
		}
	}
}

func TestReachOutside(t *testing.T) {
	for sql, want := range map[string]string{
		"USE other":                                                         "another schema",
		"SELECT * FROM other . t":                                           `the schema "other"`,
		"SELECT other.t.a FROM t":                                           `the schema "other"`,
		"SELECT other.f(1)":                                                 `the schema "other"`,
		"INSERT INTO `other`.t VALUES (1)":                                  `the schema "other"`,
		"DELETE other.t FROM t":                                             `the schema "other"`,
		"UPDATE t SET a = (SELECT 1 FROM other.u)":                          `the schema "other"`,
		"DO (SELECT 1 FROM other.u)":                                        `the schema "other"`,
		"SET @a = (SELECT 1 FROM other.u)":                                  `the schema "other"`,
		"WITH c AS (SELECT 1 FROM other.u) SELECT * FROM c":                 `the schema "other"`,
		"SELECT 1 FROM t /*!90000 , other.u */":                             `the schema "other"`,
		"SELECT 1 FROM t /*M! , other.u */":                                 `the schema "other"`,
		"RENAME TABLE t TO other.t":                                         `the schema "other"`,
		"LOCK TABLES other.t WRITE":                                         `the schema "other"`,
		"CREATE TABLE t (a INT REFERENCES other.p (a))":                     `the schema "other"`,
		"CREATE TABLE t (a INT) ENGINE FEDERATED":                           "storage engine",
		"CREATE TABLE t (a INT) DATA DIRECTORY '/x'":                        "a file",
		"SELECT 1 INTO OUTFILE '/x'":                                        "a file",
		"SELECT LOAD_FILE('/x')":                                            "a file",
		"SELECT GET_LOCK('a', 1)":                                           "named lock",
		"SELECT my_udf(1)":                                                  "not known to stay",
		"SET GLOBAL max_connections = 1":                                    "global setting",
		"SET autocommit = 0, @@persist.max_connections = 1":                 "global setting",
		"SET /*!40101 GLOBAL */ max_connections = 1":                        "global setting",
		"SET GLOBAL TRANSACTION ISOLATION LEVEL READ COMMITTED":             "global setting",
		"SET PASSWORD = 'x'":                                                "SET PASSWORD",
		"SET STATEMENT max_statement_time = 1 FOR DROP SCHEMA x":            "SET STATEMENT",
		"SET sql_mode = CONCAT(@@sql_mode, ',AN', 'SI_QUOTES')":             "splits later statements",
		"SET NAMES gbk":                                                     "splits later statements",
		"SET @old_sql_mode = 'ANSI'":                                        "a dump saves",
		"FLUSH TABLES WITH READ LOCK":                                       "global read lock",
		"DROP DATABASE other":                                               "not known to stay",
		"GRANT ALL ON t TO u":                                               "not known to stay",
		"BEGIN NOT ATOMIC END":                                              "compound",
		"COMMIT; DROP DATABASE other":                                       "more than one",
		"DROP VIEW v, other.v":                                              `the schema "other"`,
		"CREATE VIEW other.v AS SELECT 1":                                   `the schema "other"`,
		"CREATE VIEW v AS SELECT a FROM other.t":                            `the schema "other"`,
		"CREATE ALGORITHM=MERGE DEFINER=a@b VIEW v AS SELECT 1":             "another account",
		"CALL other.p()":                                                    `the schema "other"`,
		"CALL p((SELECT a FROM other.t))":                                   `the schema "other"`,
		"CREATE PROCEDURE other.p() DO 1":                                   "cannot be parsed",
		"CREATE FUNCTION f RETURNS STRING SONAME 'f.so'":                    "cannot be parsed",
		"CREATE TRIGGER g AFTER DELETE ON other.t FOR EACH ROW DO 1":        `the schema "other"`,
		"CREATE PROCEDURE p() BEGIN DO 1; DELETE FROM other.t; END":         `the schema "other"`,
		"CREATE PROCEDURE p() IF (SELECT a FROM other.t) THEN DO 1; END IF": `the schema "other"`,
		"CREATE PROCEDURE p() BEGIN DECLARE x INT DEFAULT f(); END":         "not known to stay",
		"CREATE PROCEDURE p() BEGIN DECLARE EXIT HANDLER FOR 1062 SET GLOBAL read_only = 1; END": "global setting",
		"CREATE PROCEDURE p() PREPARE s FROM @text":                                              "not known to stay",
		"CREATE TABLE copy SELECT a FROM other.t":                                                `the schema "other"`,
		"DROP FUNCTION f": "not known to stay",
		"SELECT FROM":     "cannot be parsed",
	} {
		if reason, outside := Reach(text(sql)); !outside || !strings.Contains(reason, want) {
			t.Errorf("%s: got %q, want %q", sql, reason, want)
		}
	}
}
