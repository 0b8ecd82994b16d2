package exploretest_test

import (
	"context"
	"database/sql"
	"encoding/json"
	"fmt"
	"math"
	"testing"
	"time"

	"github.com/nextkey-go/nextkey/explore/internal/wire/wiretest"
	"github.com/nextkey-go/nextkey/internal/live/livetest/sidebyside"
)

const everyType = `
CREATE TABLE v (
  id BIGINT UNSIGNED NOT NULL PRIMARY KEY, b BOOL, ti TINYINT UNSIGNED NOT NULL DEFAULT 200, si SMALLINT NOT NULL DEFAULT -3,
  mi MEDIUMINT, z INT(5) ZEROFILL DEFAULT 42, bi BIGINT NOT NULL DEFAULT 1, ub BIGINT UNSIGNED, y YEAR DEFAULT 2020, bits BIT(10) DEFAULT 513,
  de DECIMAL(10, 2), f FLOAT, d DOUBLE, fixed DOUBLE(6, 2) NOT NULL DEFAULT 1.5,
  da DATE, t TIME(2) DEFAULT '-01:02:03.4', dt DATETIME(6), whole DATETIME, ts TIMESTAMP(3) NULL,
  c CHAR(5) NOT NULL DEFAULT 'ab', vc VARCHAR(40), tx TEXT, lt LONGTEXT, bin BINARY(3) DEFAULT 'a', vb VARBINARY(9), bl MEDIUMBLOB,
  e ENUM('on', 'off') DEFAULT 'off', s SET('x', 'y') DEFAULT 'x,y', j JSON
);
INSERT INTO v (id) VALUES (1);
`

// compare holds both of the model's front doors to the real servers: its driver, and its protocol server.
func compare(t *testing.T, parameters, schema string, observe sidebyside.Observer) {
	t.Helper()
	sidebyside.Compare(t, parameters, schema, observe)
	t.Run("served", func(t *testing.T) { sidebyside.CompareServed(t, parameters, schema, observe, wiretest.Serve) })
}

func outcome(r sql.Result, err error) any {
	if err != nil {
		return err
	}
	id, _ := r.LastInsertId()
	affected, _ := r.RowsAffected()
	return fmt.Sprintf("id %d, %d affected", id, affected)
}

func columnTypes(db *sql.DB, query string) (seen []any) {
	rows, err := db.Query(query)
	if err != nil {
		return []any{err}
	}
	defer rows.Close()
	types, err := rows.ColumnTypes()
	for _, c := range types {
		seen = append(seen, fmt.Sprintln(c.Name(), c.DatabaseTypeName(), c.ScanType(),
			fmt.Sprint(c.Nullable()), fmt.Sprint(c.DecimalSize()), fmt.Sprint(c.Length())))
	}
	return append(seen, err, rows.Err())
}

func TestValuesOnRealServers(t *testing.T) {
	type label string
	moment := time.Date(2021, 3, 4, 5, 6, 7, 654321000, time.FixedZone("", 3600))
	const insert = `INSERT INTO v (id, b, mi, ub, de, f, d, da, dt, whole, ts, vc, tx, lt, vb, bl, j) -- isn't this a ?
		VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?);`
	for _, parameters := range []string{"parseTime=true", "parseTime=false", "parseTime=true&loc=Asia%2FTokyo", "interpolateParams=true"} {
		t.Run(parameters, func(t *testing.T) {
			compare(t, parameters, everyType, func(ctx context.Context, db *sql.DB) []any {
				return []any{
					outcome(db.Exec(insert, uint64(math.MaxUint64), true, new(int8(-5)), sql.NullInt64{Int64: 7, Valid: true}, 12.345, float32(1.2345678), 0.1,
						moment, moment, moment, moment, label("it's a ? \\ \"é😀\"\n"), "\x00\x01;", (*string)(nil), []byte{0xff, 0, '\''}, []byte{},
						json.RawMessage(`{"a": 1}`))),
					sidebyside.Rows(ctx, db, "SELECT * FROM v"),
					sidebyside.Rows(ctx, db, "SELECT * FROM v WHERE id > ? AND vc <> '?' ORDER BY id LIMIT ?", 1, 5),
					sidebyside.Rows(ctx, db, "SELECT COUNT(*), SUM(si), avg( si ), MAX(dt) AS last, 1 -? AS k, NULL AS nothing FROM v", -2),
					sidebyside.Rows(ctx, db, "SELECT id FROM v WHERE dt = ? AND de > ?", moment, "12"),
					columnTypes(db, "SELECT * FROM v"),
				}
			})
		})
	}
}

const family = `
CREATE TABLE parent (id INT AUTO_INCREMENT PRIMARY KEY, name VARCHAR(4) NOT NULL UNIQUE, n TINYINT, born DATE);
CREATE TABLE child (id INT PRIMARY KEY, parent INT, FOREIGN KEY (parent) REFERENCES parent (id));
`

func TestResultsOnRealServers(t *testing.T) {
	for _, parameters := range []string{"", "clientFoundRows=true"} {
		t.Run(parameters, func(t *testing.T) {
			compare(t, parameters, family, func(_ context.Context, db *sql.DB) (seen []any) {
				for _, statement := range []string{
					"INSERT INTO parent (name) VALUES ('a'), ('b')",
					"INSERT INTO parent (id, name) VALUES (10, 'c')",
					"INSERT IGNORE INTO parent (name) VALUES ('a')",
					"INSERT INTO parent (name) VALUES ('a') ON DUPLICATE KEY UPDATE n = 1",
					"INSERT INTO parent (name) VALUES ('a') ON DUPLICATE KEY UPDATE n = 1",
					"INSERT INTO parent (name) VALUES ('b') ON DUPLICATE KEY UPDATE id = LAST_INSERT_ID(id)",
					"REPLACE INTO parent (name) VALUES ('c')",
					"UPDATE parent SET n = 1",
					"SELECT * FROM parent",
					"INSERT INTO child VALUES (1, 1)",
					"INSERT INTO child VALUES (1, 1)",
					"INSERT INTO child VALUES (2, 99)",
					"DELETE FROM parent WHERE id = 1",
					"DELETE FROM parent WHERE id > 1",
					"UPDATE parent SET name = NULL",
					"UPDATE parent SET name = 'too long'",
					"UPDATE parent SET n = 1000",
					"UPDATE parent SET n = 'x'",
					"UPDATE parent SET n = 1 / 0",
					"UPDATE parent SET born = 'never'",
					"INSERT INTO parent (n) VALUES (1)",
					"ROLLBACK TO nowhere",
				} {
					seen = append(seen, statement, outcome(db.Exec(statement)))
				}
				return seen
			})
		})
	}
}

func TestTransactionsOnRealServers(t *testing.T) {
	compare(t, "", accounts, func(ctx context.Context, db *sql.DB) (seen []any) {
		const bump = "UPDATE account SET balance = balance + ? WHERE id = 1"
		prepared, err := db.Prepare(bump)
		if err != nil {
			return []any{err}
		}
		defer prepared.Close()
		for _, o := range []sql.TxOptions{{}, {Isolation: sql.LevelReadCommitted}, {Isolation: sql.LevelSnapshot}, {ReadOnly: true}} {
			err := inTransaction(ctx, db, &o, func(tx *sql.Tx) error {
				for range 2 {
					var balance int
					err := tx.QueryRow("SELECT balance FROM account WHERE id = 1").Scan(&balance)
					seen = append(seen, balance, err, outcome(prepared.Exec(1))) // on another connection
				}
				_, err := tx.Stmt(prepared).Exec(10)
				return err
			})
			seen = append(seen, err)
		}
		return append(seen, outcome(prepared.Exec()), outcome(db.Exec(bump, 1, 2)), outcome(db.Exec(bump, sql.Named("n", 1))),
			db.QueryRow("SELECT id FROM account WHERE id = 9").Scan(new(int)), db.Ping())
	})
}

func TestParametersOnRealServers(t *testing.T) {
	const schema = `CREATE TABLE t (id BIGINT PRIMARY KEY, bal DECIMAL(10, 2), n INT, u INT UNSIGNED, s VARCHAR(9), j JSON);
		INSERT INTO t VALUES (1, 0.30, 5, 1, 'b', NULL), (2, 0.10, 3, 2, '01', NULL), (9007199254740993, 1, 4, 3, 'c', NULL);`
	type query struct {
		sql  string
		args []any
	}
	ask := func(sql string, args ...any) query { return query{sql, args} }
	either := []query{
		ask("SELECT bal - ? >= ? AS x FROM t WHERE id = 1", "0.10", "0.20"),
		ask("SELECT ? + ? = bal AS x FROM t WHERE id = 1", "0.1", "0.2"),
		ask("SELECT SUM(bal) - ? = ? AS x FROM t WHERE id < 3", "0.1", "0.3"),
		ask("SELECT (SELECT bal FROM t WHERE id = 1) - ? = 0.2 AS x", "0.1"),
		ask("SELECT id + ? AS x FROM t WHERE id > 2", "0"),
		ask("SELECT u - ? AS x FROM t WHERE id = 1", "2"),
		ask("SELECT u + ? < 0 AS x FROM t WHERE id = 1", "-2"),
		ask("SELECT n / ? AS x, ? / ? AS y, IF(n > 0, ?, n) AS z FROM t WHERE id = 1", "3", 1, 3, "010"),
		ask("SELECT id FROM t WHERE n > ? AND s <> ? ORDER BY id", "3.6", "1"),
		ask("SELECT n, id FROM t ORDER BY ?", 1),
		ask("SELECT id FROM t WHERE s = ?", []byte("B")),
		ask("UPDATE t SET j = ? WHERE id = 1", json.RawMessage("[1]")),
		ask("UPDATE t SET n = 0 WHERE bal - ? >= ? AND id = 1", "0.10", "0.20"),
		ask("SELECT n, j FROM t WHERE id = 1"),
	}
	prepared := []query{
		ask("SELECT id FROM t ORDER BY id LIMIT ?, ?", "1", "1"),
		ask("SELECT id FROM t ORDER BY id LIMIT ?", 1.6),
		ask("SELECT id FROM t ORDER BY id LIMIT ?", -1),
		ask("SELECT id FROM t ORDER BY id LIMIT ?", nil),
	}
	for parameters, queries := range map[string][]query{"": append(prepared, either...), "interpolateParams=true": either} {
		t.Run(parameters, func(t *testing.T) {
			compare(t, parameters, schema, func(ctx context.Context, db *sql.DB) (seen []any) {
				for _, q := range queries {
					seen = append(seen, q.sql, sidebyside.Rows(ctx, db, q.sql, q.args...))
				}
				return seen
			})
		})
	}
}

func TestIntrospectionOnRealServers(t *testing.T) {
	const schema = `CREATE TABLE parent (id INT UNSIGNED AUTO_INCREMENT PRIMARY KEY, name VARCHAR(20) NOT NULL DEFAULT 'x', UNIQUE KEY name (name));
		CREATE TABLE child (parent INT UNSIGNED NOT NULL, n SMALLINT NOT NULL, ok TINYINT(1) DEFAULT 1, price DECIMAL(8, 2), note TEXT,
		  kind ENUM('a', 'bc'), seen DATETIME(3) NOT NULL DEFAULT CURRENT_TIMESTAMP(3) ON UPDATE CURRENT_TIMESTAMP(3),
		  PRIMARY KEY (parent, n), KEY note (note(5), ok), CONSTRAINT up FOREIGN KEY (parent) REFERENCES parent (id) ON DELETE CASCADE);`
	const here = " WHERE table_schema = DATABASE() "
	compare(t, "", schema, func(ctx context.Context, db *sql.DB) (seen []any) {
		for _, query := range []string{
			"SHOW COLUMNS FROM child",
			"SHOW FULL FIELDS FROM `parent`",
			"DESCRIBE parent",
			"SHOW VARIABLES LIKE 'auto\\_increment%'",
			"SHOW WARNINGS",
			"SELECT table_name, table_type, engine FROM information_schema.tables" + here + "ORDER BY 1",
			"SELECT column_name, column_default, is_nullable, data_type, character_maximum_length, column_type, column_key, extra " +
				"FROM information_schema.columns" + here + "AND table_name = 'child' ORDER BY ordinal_position",
			"SELECT index_name, column_name, CONCAT(non_unique, '/', seq_in_index) AS place FROM information_schema.statistics" + here + "ORDER BY 1, 2",
			"SELECT constraint_name, column_name, referenced_table_name FROM information_schema.key_column_usage" + here + "ORDER BY 1, 2",
			"SELECT delete_rule FROM information_schema.referential_constraints WHERE constraint_schema = DATABASE()",
			"SELECT character_set_name FROM information_schema.tables " +
				"JOIN information_schema.collation_character_set_applicability ON collation_name = table_collation" + here,
		} {
			seen = append(seen, query, texts(ctx, db, query))
		}
		return seen
	})
}

// texts leaves out the Go types, which in information_schema differ between a server's own versions.
func texts(ctx context.Context, db *sql.DB, query string) (seen []any) {
	rows, err := db.QueryContext(ctx, query)
	if err != nil {
		return []any{err}
	}
	defer rows.Close()
	names, _ := rows.Columns()
	into := make([]any, len(names))
	for i := range into {
		into[i] = new(sql.NullString)
	}
	for rows.Next() {
		seen = append(seen, rows.Scan(into...))
		for i, name := range names {
			seen = append(seen, fmt.Sprint(name, into[i]))
		}
	}
	return append(seen, names, rows.Err())
}
