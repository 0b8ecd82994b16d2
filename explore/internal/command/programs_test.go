//go:build unix

package command_test

import (
	"context"
	"crypto/rand"
	"database/sql"
	"errors"
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	_ "github.com/go-sql-driver/mysql"
)

const programVariable = "NEXTKEY_TEST_PROGRAM"

// TestMain is also the commands: the test binary runs itself as one of the programs.
func TestMain(m *testing.M) {
	name := os.Getenv(programVariable)
	if name == "" {
		os.Exit(m.Run())
	}
	db, err := sql.Open("mysql", os.ExpandEnv("$MYSQL_USER:$MYSQL_PWD@tcp($MYSQL_HOST:$MYSQL_TCP_PORT)/$MYSQL_DATABASE?parseTime=true"))
	if err == nil {
		err = programs[name](db, os.Args[1:])
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

// line returns the command that runs a program.
func line(name string, args ...string) string {
	self, _ := os.Executable()
	words := append([]string{self}, args...)
	for i, word := range words {
		words[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
	}
	return programVariable + "=" + name + " " + strings.Join(words, " ")
}

var programs = map[string]func(db *sql.DB, args []string) error{
	// send sends its arguments on one connection, and prints the first value of each answer.
	"send": func(db *sql.DB, statements []string) error {
		conn, err := db.Conn(context.Background())
		for _, statement := range statements {
			if err != nil {
				break
			}
			var first sql.NullString
			err = conn.QueryRowContext(context.Background(), statement).Scan(&first)
			if errors.Is(err, sql.ErrNoRows) {
				err = nil
			}
			fmt.Print(first.String)
		}
		return err
	},
	// claim takes the job under a lease, and checks that it reads back its own token and a lease that runs.
	"claim": func(db *sql.DB, lock []string) error {
		tx, err := db.Begin()
		if err != nil {
			return err
		}
		var free bool
		if err := tx.QueryRow("SELECT lease < ? FROM job WHERE id = 1 "+lock[0], time.Now()).Scan(&free); err != nil || !free {
			fmt.Println("idle")
			return errors.Join(err, tx.Commit())
		}
		token := rand.Text()
		_, saving := tx.Exec("SAVEPOINT s" + token)
		_, claiming := tx.Exec("UPDATE job SET claims = claims + 1, token = ?, lease = ? WHERE id = 1", token, time.Now().Add(5*time.Minute))
		var stored string
		var lease time.Time
		reading := tx.QueryRow("SELECT token, lease FROM job WHERE id = 1").Scan(&stored, &lease)
		fmt.Println("claimed", stored == token, time.Until(lease).Round(time.Minute))
		return errors.Join(saving, claiming, reading, tx.Commit())
	},
	// forget leaves its transaction behind for one statement.
	"forget": func(db *sql.DB, _ []string) error {
		tx, err := db.Begin()
		if err != nil {
			return err
		}
		_, inside := tx.Exec("UPDATE job SET claims = 1 WHERE id = 1")
		_, outside := db.Exec("UPDATE job SET token = 'x' WHERE id = 1")
		return errors.Join(inside, outside, tx.Commit())
	},
	// together sends its arguments at once, each on a connection of its own.
	"together": func(db *sql.DB, statements []string) (err error) {
		conns, errs := make([]*sql.Conn, len(statements)), make(chan error)
		for i := range conns {
			if conns[i], err = db.Conn(context.Background()); err != nil {
				return err
			}
		}
		for i, statement := range statements {
			go func() {
				_, err := conns[i].ExecContext(context.Background(), statement)
				errs <- err
			}()
		}
		for range statements {
			err = errors.Join(err, <-errs)
		}
		return err
	},
}
