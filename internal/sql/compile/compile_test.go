package compile

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/sql/expr"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/spec"
)

var mysql80 = &spec.Profiles()[0]

// dump is a set-up as mysqldump writes one, with one table of each unmodelled kind.
var dump = []string{
	"/*M!999999\\- enable the sandbox mode */ /*!40101 SET @OLD_CHARACTER_SET_CLIENT=@@CHARACTER_SET_CLIENT */",
	"/*!50503 SET NAMES utf8mb4 */",
	"/*!40103 SET TIME_ZONE='+00:00' */",
	"/*!40014 SET @OLD_UNIQUE_CHECKS=@@UNIQUE_CHECKS, UNIQUE_CHECKS=0 */",
	"/*!40101 SET @OLD_SQL_MODE=@@SQL_MODE, SQL_MODE='NO_AUTO_VALUE_ON_ZERO' */",
	"SET @@SESSION.SQL_LOG_BIN= 0",
	"SET @@GLOBAL.GTID_PURGED=/*!80000 '+'*/ 'a:1-5'",
	"CREATE DATABASE /*!32312 IF NOT EXISTS*/ `shop` /*!40100 DEFAULT CHARACTER SET utf8mb4 */ /*!80016 DEFAULT ENCRYPTION='N' */",
	"USE `shop`",
	"DROP TABLE IF EXISTS `t`",
	"CREATE TABLE `t` (`id` int NOT NULL AUTO_INCREMENT, `c` int DEFAULT NULL, `body` text, `at` datetime(6) DEFAULT CURRENT_TIMESTAMP(6), " +
		"PRIMARY KEY (`id`), KEY `c` (`c`) /*!80000 INVISIBLE */, FULLTEXT KEY `f` (`body`) /*!50100 WITH PARSER `ngram` */) ENGINE=InnoDB AUTO_INCREMENT=7",
	"CREATE TABLE u (id INT PRIMARY KEY, t INT, s VARCHAR(9), d DECIMAL(5,2), KEY (s, d), FOREIGN KEY (t) REFERENCES shop.t (id) ON DELETE CASCADE)",
	"CREATE TABLE `old` (`id` int) ENGINE=MyISAM",
	"CREATE TABLE `parts` (`id` int) /*!50100 PARTITION BY RANGE (`id`) (PARTITION p0 VALUES LESS THAN (5) ENGINE = InnoDB) */",
	"CREATE TABLE `fn` (`s` char(5), KEY `lower` ((lower(`s`))))",
	"CREATE TABLE `audited` (`id` int)",
	"LOCK TABLES `old` WRITE",
	"/*!40000 ALTER TABLE `old` DISABLE KEYS */",
	"INSERT INTO `old` VALUES (1),(2)",
	"UNLOCK TABLES",
	"/*!50003 CREATE*/ /*!50017 DEFINER=`root`@`%`*/ /*!50003 TRIGGER `audit` AFTER UPDATE ON `audited` FOR EACH ROW BEGIN SET @n = 1; END */",
	"CREATE DEFINER=`root`@`localhost` PROCEDURE `p`(IN n INT) l: BEGIN SELECT 1; END",
	"/*!50106 CREATE*/ /*!50117 DEFINER='a'@'b'*/ /*!50106 EVENT e ON SCHEDULE EVERY 1 DAY DO DELETE FROM t */",
	"/*!50001 CREATE VIEW `v` AS SELECT 1 AS `id`*/",
	"/*!50001 DROP VIEW IF EXISTS `v`*/",
	"/*!50001 CREATE ALGORITHM=UNDEFINED */ /*!50013 DEFINER=`root`@`%` SQL SECURITY DEFINER */ /*!50001 VIEW `v` AS select `id` from `t` */",
	"ANALYZE TABLE t",
	"/*!40101 SET SQL_MODE=@OLD_SQL_MODE */",
	"/*!40103 SET TIME_ZONE=@OLD_TIME_ZONE */",
}

func at(line int, sql string) source.Text {
	return source.Text{SQL: sql, Pos: source.Pos{File: "f", Line: line, Column: 1}}
}

func load(t testing.TB, profile *spec.Profile) *schema.Catalog {
	t.Helper()
	catalog := &schema.Catalog{}
	for i, sql := range dump {
		s, err := Statement(at(i+1, sql), catalog, Options{Profile: profile, Setup: true})
		if err != nil {
			t.Fatalf("%s: %v", profile.Name, err)
		}
		if s.Kind == plan.Define {
			catalog = s.Change.Catalog
		}
	}
	return catalog
}

func TestControl(t *testing.T) {
	type settings = []plan.Setting
	for sql, want := range map[string]plan.Statement{
		"begin work": {Kind: plan.Begin},
		"START TRANSACTION READ ONLY, WITH CONSISTENT SNAPSHOT": {Kind: plan.Begin, Snapshot: true, Settings: settings{{Name: plan.NextReadOnly, On: true}}},
		"COMMIT WORK AND CHAIN NO RELEASE":                      {Kind: plan.Commit, Chain: true},
		"ROLLBACK AND NO CHAIN":                                 {Kind: plan.Rollback},
		"SAVEPOINT `Sp 1`":                                      {Kind: plan.Savepoint, Savepoint: "sp 1"},
		"ROLLBACK WORK TO SAVEPOINT a":                          {Kind: plan.RollbackTo, Savepoint: "a"},
		"ROLLBACK TO savepoint":                                 {Kind: plan.RollbackTo, Savepoint: "savepoint"},
		"RELEASE SAVEPOINT a":                                   {Kind: plan.ReleaseSavepoint, Savepoint: "a"},
		"UNLOCK TABLE":                                          {Kind: plan.UnlockTables},
		"FLUSH TABLES WITH READ LOCK":                           {Kind: plan.FlushReadLock},
		"/*!99999 DROP TABLE t */":                              {Kind: plan.Configure},
		"SET @a := 1, NAMES utf8mb4":                            {Kind: plan.Assign},
		"DO 1":                                                  {Kind: plan.Assign},
	} {
		got, err := Statement(at(1, sql), &schema.Catalog{}, Options{Profile: mysql80})
		if err != nil {
			t.Errorf("%s: %v", sql, err)
		} else if got.Kind != want.Kind || got.Chain != want.Chain || got.Snapshot != want.Snapshot ||
			got.Savepoint != want.Savepoint || !slices.Equal(got.Settings, want.Settings) || got.Text.SQL != sql {
			t.Errorf("%s: got %+v", sql, got)
		}
	}
}

func TestSettings(t *testing.T) {
	for _, c := range []struct {
		sql   string
		setup bool
		want  []plan.Setting
	}{
		{"SET TRANSACTION ISOLATION LEVEL READ COMMITTED", false, []plan.Setting{{Name: plan.NextIsolation, Isolation: spec.ReadCommitted}}},
		{"SET SESSION TRANSACTION READ WRITE, ISOLATION LEVEL SERIALIZABLE", false, []plan.Setting{
			{Name: plan.SessionReadOnly}, {Name: plan.SessionIsolation, Isolation: spec.Serializable},
		}},
		{"SET transaction_isolation = 'read-committed'", false, []plan.Setting{{Name: plan.SessionIsolation, Isolation: spec.ReadCommitted}}},
		{"SET @@transaction_isolation = 0", false, []plan.Setting{{Name: plan.NextIsolation, Isolation: spec.ReadUncommitted}}},
		{"SET @@autocommit = OFF, LOCAL foreign_key_checks := DEFAULT", false, []plan.Setting{{Name: plan.Autocommit}, {Name: plan.ForeignKeyChecks, On: true}}},
		{"SET optimizer_switch = 'mrr=off,index_condition_pushdown=off'", false, []plan.Setting{{Name: plan.ConditionPushdown}}},
		{"SET NAMES utf8mb4 COLLATE utf8mb4_unicode_ci, innodb_lock_wait_timeout = 2 * 3, time_zone = 'UTC'", false, nil},
		{"SET @@SESSION.sql_mode = CONCAT(CONCAT(@@sql_mode, ',STRICT_ALL_TABLES'), ',NO_AUTO_VALUE_ON_ZERO'), sql_auto_is_null = 0", false,
			[]plan.Setting{{Name: plan.KeepZeroID, On: true}, {Name: plan.SwitchModes, Modes: expr.StrictMode}}},
		{"SET sql_mode = (SELECT REPLACE(@@sql_mode, 'ONLY_FULL_GROUP_BY', ''))", false,
			[]plan.Setting{{Name: plan.SwitchModes, Modes: expr.FullGroupBy, On: true}}},
		{"SET @OLD=@@FOREIGN_KEY_CHECKS, FOREIGN_KEY_CHECKS=0", true, []plan.Setting{{Name: plan.ForeignKeyChecks}}},
		{"SET FOREIGN_KEY_CHECKS=@OLD", true, []plan.Setting{{Name: plan.ForeignKeyChecks, On: true}}},
	} {
		got, err := Statement(at(1, c.sql), &schema.Catalog{}, Options{Profile: mysql80, Setup: c.setup})
		if err != nil {
			t.Errorf("%s: %v", c.sql, err)
		} else if got.Kind != plan.Configure || !slices.Equal(got.Settings, c.want) {
			t.Errorf("%s: got %+v, want %+v", c.sql, got.Settings, c.want)
		}
	}
}

func TestTablesOfStatements(t *testing.T) {
	for _, profile := range spec.Profiles() {
		catalog := load(t, &profile)
		for sql, want := range map[string]string{
			"LOCK TABLES u WRITE, shop.t READ LOCAL": "u! t",
			"ALTER TABLE t ADD z INT":                "t!",
			"CREATE TABLE w LIKE t":                  "t",
			"UPDATE shop.t SET body = 'x'":           "t!",
			"SELECT id FROM v":                       "t",
			"SELECT * FROM audited":                  "audited",
			"INSERT INTO audited VALUES (1)":         "audited!",
		} {
			s, err := Statement(at(99, sql), catalog, Options{Profile: &profile})
			if err != nil {
				t.Fatalf("%s: %v", sql, err)
			}
			var got []string
			for _, use := range s.Tables {
				got = append(got, use.Table.Name+map[bool]string{true: "!"}[use.Write])
			}
			if strings.Join(got, " ") != want {
				t.Errorf("%s opens %v, want %s", sql, got, want)
			}
		}
	}
}

var refused = map[string]string{
	"SELECT * FROM old":          "f:99:15: the storage engine MyISAM of table old is not modelled (see f:13:31)",
	"DELETE FROM parts":          "f:99:13: the partitioning of table parts",
	"SELECT * FROM v FOR UPDATE": "f:99:15: changing or locking the view v",
	"XA START 'x'":               "f:99:1: the statement XA",
	"PREPARE p FROM @sql":        "f:99:1: the statement PREPARE",
	"LOAD DATA INFILE 'x'":       "f:99:1: the statement LOAD DATA",
	"SHOW ENGINE INNODB STATUS":  "f:99:1: the statement SHOW",
	"CREATE VIEW w AS SELECT 1":  "f:99:1: CREATE VIEW in a session",
	"TRUNCATE t":                 "f:99:1: truncating a table that a foreign key refers to",
	"FLUSH LOGS":                 "f:99:1: any FLUSH but",
	"COMMIT RELEASE":             "f:99:8: RELEASE",

	"SET GLOBAL wait_timeout = 1":                         "f:99:12: SET GLOBAL wait_timeout",
	"SET GLOBAL TRANSACTION ISOLATION LEVEL SERIALIZABLE": "f:99:5: SET GLOBAL TRANSACTION",
	"SET sql_mode = CONCAT(@@sql_mode, ',ANSI_QUOTES')":   "f:99:5: sql_mode with ANSI_QUOTES",
	"SET time_zone = '+08:00'":                            "f:99:5: time_zone = +08:00",
	"SET unique_checks = 0":                               "f:99:5: unique_checks = 0",
	"SET optimizer_switch = 'index_merge=off'":            "f:99:5: optimizer_switch's index_merge=off",
	"SET insert_id = 5":                                   "f:99:5: the setting insert_id",
}

func TestRefusals(t *testing.T) {
	catalog := load(t, mysql80)
	for sql, want := range refused {
		_, err := Statement(at(99, sql), catalog, Options{Profile: mysql80})
		if _, ok := errors.AsType[*sqlerr.Refusal](err); !ok || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%s\n got %v\nwant %s", sql, err, want)
		}
	}
}

func TestRowsOfADump(t *testing.T) {
	o := Options{Profile: mysql80, Setup: true}
	created, err := Statement(at(1, "CREATE TABLE t (a INT, g INT AS (a + 1), d DATE)"), &schema.Catalog{}, o)
	if err != nil {
		t.Fatal(err)
	}
	insert := at(2, "INSERT INTO t VALUES (1, 2, '0000-00-00')")
	s, err := Statement(insert, created.Change.Catalog, o)
	if err != nil {
		t.Fatal(err)
	}
	var x plan.Execution
	x.Start(s, expr.Session{})
	if row := x.Next().New; row == nil || fmt.Sprint(row.Values) != "[1 2 0000-00-00]" {
		t.Errorf("the row is %v", row)
	}
	if s, err := Statement(insert, created.Change.Catalog, Options{Profile: mysql80}); err != nil || len(s.Writes) > 0 {
		t.Error("a session may write to a generated column")
	}
}

func TestBadInput(t *testing.T) {
	catalog := load(t, mysql80)
	for sql, want := range map[string]string{
		"SELCT 1":                         `f:1:1: syntax error: no statement starts with "SELCT"; did you mean SELECT?`,
		"BEGIN\nSELECT 1":                 `f:2:1: syntax error at "SELECT": is a semicolon missing before it?`,
		"BEGIN TRANSACTION":               `f:1:7: syntax error: expected the end`,
		"SET TRANSACTION ISOLATION LEVEL": "f:1:32: syntax error: expected READ UNCOMMITTED",
		"SET autocommit = 2":              `f:1:18: autocommit is ON or OFF, not "2" (error 1231)`,
		"LOCK TABLES audted READ":         "f:1:13: there is no table audted; did you mean audited? (error 1146)",
	} {
		if _, err := Statement(at(1, sql), catalog, Options{Profile: mysql80}); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%s\n got %v\nwant %s", sql, err, want)
		}
	}
}

func TestExpression(t *testing.T) {
	catalog, o := load(t, mysql80), Options{Profile: mysql80}
	s, err := Expression(at(1, "@a > (SELECT MAX(c) FROM t)"), catalog, o)
	if err != nil || s.Kind != plan.Select || len(s.Columns) != 1 || len(s.Tables) != 1 {
		t.Errorf("got %+v, %v", s, err)
	}
	for sql, want := range map[string]string{"1 + nope": "f:1:5:", "@a @b": "f:1:4:", "1, 2": "f:1:2:", "1 FROM t": "f:1:3:", "1)": "f:1:2:", "": "f:1:1:"} {
		if _, err := Expression(at(1, sql), catalog, o); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%q: got %v, want an error at %s", sql, err, want)
		}
	}
}
