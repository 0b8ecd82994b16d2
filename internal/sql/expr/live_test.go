package expr_test

import (
	"cmp"
	"crypto/rand"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/go-sql-driver/mysql"

	"github.com/nextkey-go/nextkey/internal/live/livetest"
	"github.com/nextkey-go/nextkey/internal/sql/expr"
	"github.com/nextkey-go/nextkey/spec"
)

func TestServersAnswerAsRecorded(t *testing.T) {
	livetest.Each(t, func(t *testing.T, engine, dsn string) {
		s := newServer(t, engine, dsn)
		s.check(expressions, s.expression)
		s.check(stores, s.store)
		s.check(aggregates, s.aggregate)
	})
}

// server is a real server's counterpart of fixture. The row is in the table fixture.
type server struct {
	t      *testing.T
	engine string
	db     *sql.DB
}

func newServer(t *testing.T, engine, dsn string) *server {
	db, err := sql.Open("mysql", dsn)
	if err != nil {
		t.Fatal(err)
	}
	db.SetMaxOpenConns(1) // the variables and settings are the connection's
	s, name := &server{t, engine, db}, "nextkey_"+strings.ToLower(rand.Text())
	profile, _ := spec.ProfileNamed(engine)
	s.must("CREATE DATABASE "+name, "USE "+name, "SET NAMES utf8mb4 COLLATE "+profile.Values.Collation,
		fmt.Sprintf("SET time_zone = '+00:00', timestamp = %d", expr.Now().Unix()),
		"CREATE TABLE fixture (written LONGBLOB)", "INSERT INTO fixture VALUES (NULL)")
	t.Cleanup(func() {
		s.must("DROP DATABASE " + name)
		db.Close()
	})
	for _, row := range readTable(t, "testdata/row.tsv") {
		if strings.HasPrefix(row[0], "@") {
			s.must(fmt.Sprintf("SELECT %s := %s FROM fixture", row[0], row[1]))
		} else {
			s.must(fmt.Sprintf("ALTER TABLE fixture ADD %s %s", row[0], row[1]), fmt.Sprintf("UPDATE fixture SET %s = %s", row[0], row[2]))
		}
	}
	return s
}

func (s *server) check(r recording, play func(input []string) string) {
	for _, row := range readTable(s.t, r.path) {
		got := play(row[:r.inputs])
		if want, _ := r.answer(row, s.engine); !agrees(got, want) {
			s.t.Errorf("%s\tgot %s\twant %s", strings.Join(row[:r.inputs], " <- "), got, want)
		}
	}
}

func (s *server) expression(input []string) string {
	read := s.read(input[0], "fixture")
	return both(cmp.Or(s.failure("UPDATE fixture SET written = CONCAT("+input[0]+")"), read), read)
}

func (s *server) store(input []string) string {
	var answers []string
	for _, verb := range []string{"INSERT", "INSERT IGNORE"} {
		answer := s.failure("DROP TABLE IF EXISTS t", "CREATE TABLE t (x "+input[0]+")", verb+" INTO t SELECT "+input[1]+" FROM fixture")
		if answer == "" {
			answer = s.read("x", "t")
		}
		answers = append(answers, answer)
	}
	return both(answers[0], cmp.Or(answers[1], answers[0])) // IGNORE skips a row that fails a check
}

func (s *server) aggregate(input []string) string {
	s.must("DROP TABLE IF EXISTS t", "CREATE TABLE t (x "+input[1]+")")
	for row := range strings.FieldsSeq(input[2]) {
		s.must("INSERT INTO t VALUES (" + row + ")")
	}
	return s.read(input[0], "t")
}

// read shows an expression's value, or is empty if there is no row.
// A number that the driver has parsed, and so lost the spelling of, is marked with a tilde.
func (s *server) read(expression, table string) string {
	var sent sql.Null[driver.Value]
	err := s.db.QueryRow("SELECT " + expression + " FROM " + table).Scan(&sent)
	switch text, isText := sent.V.([]byte); {
	case errors.Is(err, sql.ErrNoRows):
		return ""
	case err != nil:
		return s.showError(err)
	case !sent.Valid:
		return "NULL"
	case isText:
		return showText(string(text))
	}
	return fmt.Sprint("~", sent.V)
}

// agrees compares a parsed number with the recorded one by value. A FLOAT is parsed to fewer digits than were sent.
func agrees(got, want string) bool {
	start, parsed, isParsed := strings.Cut(got, "~")
	rest, sameStart := strings.CutPrefix(want, start)
	if !isParsed || !sameStart {
		return got == want
	}
	sent, _ := strconv.ParseFloat(parsed, 64)
	recorded, err := strconv.ParseFloat(strings.Trim(rest, "'"), 64)
	return err == nil && (sent == recorded || parsed == fmt.Sprint(float32(recorded)))
}

// failure runs statements up to the first error and shows it. It is empty if there is none.
func (s *server) failure(statements ...string) string {
	for _, statement := range statements {
		if _, err := s.db.Exec(statement); err != nil {
			return s.showError(err)
		}
	}
	return ""
}

func (s *server) must(statements ...string) {
	if failure := s.failure(statements...); failure != "" {
		s.t.Fatalf("%q: %s", statements, failure)
	}
}

func (s *server) showError(err error) string {
	failure, ok := errors.AsType[*mysql.MySQLError](err)
	if !ok {
		s.t.Fatal(err)
	}
	return fmt.Sprintf("error %d", failure.Number)
}
