package compile

import (
	"strings"
	"testing"

	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
)

// TestWhatMySQL8Takes has the ends of the model's complaints. Each number is the one that MySQL 8.4 gives.
func TestWhatMySQL8Takes(t *testing.T) {
	const tables = "CREATE TABLE t (id INT PRIMARY KEY, a INT, `rank` INT, `manual` INT, KEY (a), CONSTRAINT c CHECK (a > 0)); " +
		"CREATE TABLE `groups` (id INT, a INT CHECK (a > 0), FOREIGN KEY (id) REFERENCES t (a)); RENAME TABLE `groups` TO g; " +
		"CREATE TABLE `groups` LIKE t"
	catalog := &schema.Catalog{}
	for sql := range strings.SplitSeq(tables, "; ") {
		s, err := Statement(at(1, sql), catalog, Options{Profile: mysql80, Setup: true})
		if err != nil || s.Kind != plan.Define {
			t.Fatalf("%s: %v", sql, err)
		}
		catalog = s.Change.Catalog
	}
	for _, c := range [][2]string{
		{"SELECT `rank`, t.manual FROM t WHERE (id, a) = ROW(1, 2) FOR UPDATE OF t", ""},
		{"SELECT rank FROM t", "reserves the word rank (as a name it needs backticks)"},
		{"UPDATE t SET manual = 1", ""},
		{"UPDATE t SET rank = 1", "reserves the word rank (as a name it needs backticks)"},
		{"INSERT INTO groups (id) VALUES (1)", "reserves the word groups (as a name it needs backticks)"},
		{"CREATE TABLE u (system INT)", "reserves the word system (as a name it needs backticks)"},

		{"SELECT a FROM t GROUP BY a ASC", "has no ASC in a GROUP BY"},
		{"SELECT a FROM t GROUP BY a ORDER BY a ASC", ""},
		{"SELECT SQL_CACHE a FROM t", "has no SQL_CACHE"},
		{"SELECT CAST(a AS INT) FROM t", "(it has SIGNED)"},
		{"SELECT CAST(a AS YEAR) FROM t", "CAST to YEAR is not modelled"},
		{"SELECT (SELECT a AS year) FROM t", ""},
		{"SELECT a FROM t FETCH FIRST 1 ROWS ONLY", "(it has LIMIT)"},
		{"SELECT a FROM t LOCK IN SHARE MODE NOWAIT", "(it has them after FOR SHARE)"},
		{"SELECT a FROM t FOR UPDATE UNION SELECT 1", "unless its SELECT is in parentheses"},
		{"ALTER TABLE t ADD IF NOT EXISTS z INT", "in ALTER TABLE or for an index"},
		{"CREATE OR REPLACE TABLE u (a INT)", "for a table or an index"},
		{"ALTER TABLE t FORCE, ALGORITHM=NOCOPY", "has no ALGORITHM=NOCOPY"},

		{"SET tx_isolation = 'SERIALIZABLE'", "calls it transaction_isolation (error 1193)"},
		{"SELECT @@tx_read_only", "(error 1193)"},
		{"SET sql_mode = 'NO_AUTO_CREATE_USER'", "has no NO_AUTO_CREATE_USER in sql_mode"},
		{"SET sql_mode = REPLACE(@@sql_mode, 'NO_AUTO_CREATE_USER', '')", ""},
		{"SET max_connections = 9", "is not modelled"},
		{"SET NAMES 'utf8' COLLATE 'utf8_unicode_ci', character_set_results = NULL", ""},
		{"SET NAMES latin1", "a connection in latin1 is not modelled"},
		{"SET collation_connection = utf8mb4_bin", "a connection in utf8mb4_bin is not modelled"},

		{"CREATE TABLE u (a TEXT DEFAULT ('x'), b INT DEFAULT -1, c DATETIME(3) DEFAULT NOW(3), d BIT DEFAULT b'1')", ""},
		{"CREATE TABLE u (a TEXT DEFAULT 'x')", "(error 1101)"},
		{"CREATE TABLE u (a CHAR(36) DEFAULT UUID())", "(error 1064)"},
		{"CREATE TABLE u (a DATETIME(3) DEFAULT CURRENT_TIMESTAMP)", "(error 1067)"},
		{"CREATE TABLE u (a DATETIME(3) ON UPDATE CURRENT_TIMESTAMP)", "(error 1294)"},
		{"CREATE TABLE u (a INT NULL, PRIMARY KEY (a))", "(error 1171)"},
		{"CREATE TABLE u (a JSON, KEY (a))", "(error 3152)"},
		{"CREATE TABLE u (id SERIAL, a INT DEFAULT (id))", "(error 3768)"},
		{"CREATE TABLE u (id SERIAL, a INT AS (id))", "(error 3109)"},
		{"CREATE TABLE u (a DATE AS (CURDATE()))", "(error 3763)"},
		{"CREATE TABLE u (id SERIAL CHECK (id > 0))", "(error 3818)"},
		{"CREATE TABLE u (a DATE CHECK (a < NOW()))", "(error 3814)"},
		{"CREATE TABLE u (a INT, CONSTRAINT c CHECK (a > 0))", "(error 3822)"},
		{"ALTER TABLE g DROP CHECK g_chk_1", ""},
		{"ALTER TABLE `groups` DROP CHECK groups_chk_1", ""},
		{"ALTER TABLE t MODIFY `rank` INT NOT NULL, ALGORITHM=INSTANT", "(error 1845)"},
		{"CREATE UNIQUE INDEX k ON t ((a + 1))", ""},

		{"CREATE TABLE u (a INT CHECK (a > 0), FOREIGN KEY (a) REFERENCES t (id) ON DELETE CASCADE)", ""},
		{"CREATE TABLE u (a INT CHECK (a > 0), FOREIGN KEY (a) REFERENCES t (id) ON UPDATE CASCADE)", "(error 3823)"},
		{"CREATE TABLE u (a INT, FOREIGN KEY (a) REFERENCES t (a))", "(error 6125)"},
		{"CREATE TABLE u (a INT, FOREIGN KEY (a) REFERENCES t (z))", "(error 3734)"},
		{"CREATE TABLE u (a BIGINT, FOREIGN KEY (a) REFERENCES t (id))", "(error 3780)"},
		{"CREATE TABLE u (a INT NOT NULL, FOREIGN KEY (a) REFERENCES t (id) ON DELETE SET NULL)", "(error 1830)"},
		{"CREATE TABLE u (a INT, FOREIGN KEY (a) REFERENCES z (id))", "the missing table z in a session is not modelled"},
		{"ALTER TABLE g DROP id", "(error 1828)"},
	} {
		got := ""
		if s, err := Statement(at(2, c[0]), catalog, Options{Profile: mysql80}); err != nil {
			got = err.Error()
		} else if s.Rejection != nil {
			got = s.Rejection.Error()
		}
		if !strings.HasSuffix(got, c[1]) || c[1] == "" && got != "" {
			t.Errorf("%s\n got %s\nwant %s", c[0], got, c[1])
		}
	}
}
