// Package livetest finds the real servers that tests may use, and skips the tests that have none.
package livetest

import (
	"os"
	"testing"
)

// Server is a kind of server for tests.
type Server struct {
	Engine   string // its profile's name
	name     string // for scripts/server; empty if that has none
	variable string
	options  string
}

// The servers.
var (
	MySQL84 = Server{Engine: "mysql-8.0", name: "mysql-8.4", variable: "NEXTKEY_TEST_MYSQL84"}
	// MySQL57 is 5.7.26 or later.
	MySQL57 = Server{Engine: "mysql-5.7", variable: "NEXTKEY_TEST_MYSQL57"}
	MariaDB = Server{Engine: "mariadb-10.11", name: "mariadb-10.11", variable: "NEXTKEY_TEST_MARIADB"}
	// MySQL57Binlog logs statements but takes no gap locks, so that a replica can diverge from it.
	MySQL57Binlog = Server{Engine: "mysql-5.7", name: "mysql-5.7", variable: "NEXTKEY_TEST_MYSQL57_BINLOG",
		options: " --log-bin --server-id=1 --binlog-format=STATEMENT --innodb-locks-unsafe-for-binlog=1"}
)

// DSN returns the server's address, or skips the test if the environment has none.
func (s Server) DSN(t testing.TB) string {
	t.Helper()
	dsn := os.Getenv(s.variable)
	if dsn == "" && s.name == "" {
		t.Skipf("needs a real server of your own: set %s to its DSN", s.variable)
	}
	if dsn == "" {
		t.Skipf("needs a real server: export %s=$(scripts/server start %s DIR%s)", s.variable, s.name, s.options)
	}
	return dsn
}

// Each runs a subtest on each engine's server with default settings.
func Each(t *testing.T, test func(t *testing.T, engine, dsn string)) {
	t.Helper()
	for _, s := range []Server{MySQL84, MySQL57, MariaDB} {
		t.Run(s.Engine, func(t *testing.T) { test(t, s.Engine, s.DSN(t)) })
	}
}
