// Package wiretest puts a model behind a wire.Server for tests. Nothing is explored: statements run as they come.
package wiretest

import (
	"errors"
	"fmt"
	"strings"
	"sync"
	"testing"

	"github.com/nextkey-go/nextkey/explore/internal/blackbox"
	"github.com/nextkey-go/nextkey/explore/internal/wire"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/world"
)

const maxSessions = 8

// Serve starts a server that ends with the test, and returns its DSN for go-sql-driver/mysql.
func Serve(t *testing.T, engine, schema string) string {
	t.Helper()
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	s, err := scenario.Parse("schema", []byte("-- engine: "+engine+"\n"+schema))
	must(err)
	base, err := world.SetUp(t.Context(), s)
	must(err)
	m := &model{base: base, consoles: base.Consoles(maxSessions)}
	server, err := wire.Listen(base, m.connect)
	must(err)
	t.Cleanup(server.Close)
	env := map[string]string{}
	for _, variable := range server.Environment() {
		name, value, _ := strings.Cut(variable, "=")
		env[name] = value
	}
	return fmt.Sprintf("%s:%s@tcp(%s:%s)/%s", env["MYSQL_USER"], env["MYSQL_PWD"], env["MYSQL_HOST"], env["MYSQL_TCP_PORT"], env["MYSQL_DATABASE"])
}

type model struct {
	mutex    sync.Mutex
	base     *world.Base
	consoles world.Consoles
	sessions int
}

type session struct {
	*model
	who int
}

func (m *model) connect() wire.Session {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	m.sessions++
	return session{m, m.sessions - 1}
}

func (session) Close() {}

func (s session) Send(sql string) (answer *blackbox.Answer, err error) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	statement, err := s.base.Prepare(source.Text{SQL: sql})
	if err != nil {
		return nil, err
	}
	err = s.consoles.Run(s.who, statement, func(a world.Answer) { answer = blackbox.NewAnswer(a) })
	if err == nil && answer == nil {
		err = errors.New("the statement waits")
	}
	return answer, err
}
