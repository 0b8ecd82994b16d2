// Package wire serves the MySQL protocol, on Vitess's implementation of it. It knows nothing of searches: each
// statement goes to a Session as plain SQL, and the answer goes back as a server would send it.
package wire

import (
	"crypto/rand"
	"fmt"
	"log/slog"
	"net"
	"net/url"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"vitess.io/vitess/go/mysql"
	"vitess.io/vitess/go/vt/log"
	"vitess.io/vitess/go/vt/vtenv"

	"github.com/nextkey-go/nextkey/explore/internal/blackbox"
	"github.com/nextkey-go/nextkey/internal/world"
)

// Session is the server's side of a connection. Its methods are called from one goroutine.
type Session interface {
	// Send runs a statement. A server's error is in the answer; any other ends the connection.
	Send(sql string) (*blackbox.Answer, error)
	Close()
}

// Server listens on the loopback interface, for one user with a random password.
type Server struct {
	base     *world.Base
	open     func() Session
	password string
	socket   net.Listener
	env      *vtenv.Environment

	loggedIn atomic.Bool
	heard    atomic.Pointer[time.Time]
	mutex    sync.Mutex
	conns    map[net.Conn]bool
	active   sync.WaitGroup
}

const user = "nextkey"

// Vitess logs each connection that breaks, and here many do, since processes are killed.
var silence = sync.OnceFunc(func() { log.SwapLogger(slog.New(slog.DiscardHandler)) })

// Listen starts a server of the base's engine and tables. It calls open at a connection's first statement, and
// at its first after a reset.
func Listen(base *world.Base, open func() Session) (*Server, error) {
	silence()
	s := &Server{base: base, open: open, password: rand.Text(), conns: map[net.Conn]bool{}}
	collations := "5.7.31"
	if base.Profile.Values.Unicode9Collations {
		collations = "8.0.30"
	}
	var err error
	if s.env, err = vtenv.New(vtenv.Options{MySQLServerVersion: collations}); err != nil {
		return nil, err
	}
	if s.socket, err = net.Listen("tcp", "127.0.0.1:0"); err != nil {
		return nil, fmt.Errorf("listening for the command's connections: %w", err)
	}
	listener, err := mysql.NewListenerWithConfig(mysql.ListenerConfig{
		Listener: trackingListener{s.socket, s}, AuthServer: login{s}, Handler: handler{Server: s},
		ConnReadBufferSize: 1 << 12, FlushDelay: time.Hour, // no timer may write from another goroutine
	})
	if err != nil {
		s.socket.Close()
		return nil, err
	}
	version, _ := base.Profile.Values.Variables.Find("version")
	listener.ServerVersion = version.Value
	if strings.Contains(version.Value, "MariaDB") { // as it greets, for the sake of old replicas
		listener.ServerVersion = "5.5.5-" + version.Value
	}
	s.active.Go(listener.Accept)
	return s, nil
}

// Environment returns the variables that tell a client where to connect.
func (s *Server) Environment() []string {
	address, database := s.socket.Addr().(*net.TCPAddr), s.base.Data.Catalog().DatabaseName()
	return []string{
		"MYSQL_HOST=" + address.IP.String(),
		fmt.Sprint("MYSQL_TCP_PORT=", address.Port),
		"MYSQL_USER=" + user,
		"MYSQL_PWD=" + s.password,
		"MYSQL_DATABASE=" + database,
		"DATABASE_URL=" + (&url.URL{Scheme: "mysql", User: url.UserPassword(user, s.password), Host: address.String(), Path: database}).String(),
	}
}

// Connected reports whether any client has connected.
func (s *Server) Connected() bool { return s.heard.Load() != nil }

// LoggedIn reports whether any client has logged in.
func (s *Server) LoggedIn() bool { return s.loggedIn.Load() }

// Traffic counts the open connections, and tells when a packet or a connection last came. A client must have connected.
func (s *Server) Traffic() (connections int, last time.Time) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return len(s.conns), *s.heard.Load()
}

func (s *Server) hear() { s.heard.Store(new(time.Now())) }

// Drain takes no more connections, and returns once the clients have closed theirs and all is answered.
func (s *Server) Drain() {
	s.socket.Close()
	s.active.Wait()
}

// Close ends every connection. The sessions must not be left waiting in Send.
func (s *Server) Close() {
	s.socket.Close()
	s.mutex.Lock()
	for conn := range s.conns {
		conn.Close()
	}
	s.conns = nil
	s.mutex.Unlock()
	s.active.Wait()
}

// trackingListener keeps count of the connections, and gives each its patcher.
type trackingListener struct {
	net.Listener
	server *Server
}

func (l trackingListener) Accept() (net.Conn, error) {
	conn, err := l.Listener.Accept()
	if err != nil {
		return nil, err
	}
	s := l.server
	s.hear()
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.conns == nil {
		conn.Close()
		return nil, net.ErrClosed
	}
	s.conns[conn] = true
	s.active.Add(1)
	return &patcher{Conn: conn, heard: s.hear}, nil
}
