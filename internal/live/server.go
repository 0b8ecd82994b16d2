package live

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"net/url"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/go-sql-driver/mysql"

	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/spec"
)

const dialTimeout = 10 * time.Second

// errBadDSN quotes nothing, since in a DSN that cannot be read any part may be the password.
var errBadDSN = errors.New("the DSN cannot be read: write user:password@tcp(host:3306)/, " +
	"user:password@unix(/path/to/socket)/ or mysql://user:password@host:3306")

// parseDSN reads the driver's form or a URL, and turns off the options that change what a statement does or returns.
func parseDSN(dsn string) (*mysql.Config, error) {
	var account *url.Userinfo
	if strings.HasPrefix(dsn, "mysql://") || strings.HasPrefix(dsn, "mariadb://") {
		u, err := url.Parse(dsn)
		if err != nil || u.Host == "" || strings.Contains(u.Path+u.RawQuery+u.Fragment, "@") {
			return nil, errBadDSN
		}
		account, dsn = u.User, "tcp("+u.Host+")/?"+u.RawQuery
	}
	config, err := mysql.ParseDSN(dsn)
	if dsn == "" || err != nil || !slices.Contains([]string{"tcp", "tcp4", "tcp6", "unix"}, config.Net) {
		return nil, errBadDSN
	}
	if account != nil {
		config.User = account.Username()
		config.Passwd, _ = account.Password()
	}
	config.DBName, config.Logger = "", &mysql.NopLogger{}
	config.MultiStatements, config.AllowAllFiles = false, false
	config.ClientFoundRows, config.ParseTime, config.ColumnsWithAlias = false, false, false
	config.ReadTimeout = 0 // a statement may wait for as long as the scenario takes
	if config.Timeout == 0 {
		config.Timeout = dialTimeout
	}
	return config, nil
}

// server is a real server and what its settings say about it.
type server struct {
	db        *sql.DB
	variables map[string]string
}

// modelledSettings are the server's variables that a profile has too.
var modelledSettings = []string{"innodb_autoinc_lock_mode", "innodb_locks_unsafe_for_binlog", "innodb_snapshot_isolation", "log_bin"}

func dial(ctx context.Context, config *mysql.Config) (*server, error) {
	connector, err := mysql.NewConnector(config)
	if err != nil {
		return nil, errBadDSN
	}
	s := &server{db: sql.OpenDB(connector), variables: map[string]string{}}
	s.db.SetMaxIdleConns(0) // closing a session must end its connection
	names := slices.Concat(modelledSettings, []string{
		"version", "sql_mode", "performance_schema", "innodb_status_output_locks", "innodb_deadlock_detect", "innodb_rollback_on_timeout",
	})
	rows, err := ask(ctx, s.db, "SHOW VARIABLES WHERE Variable_name IN ('"+strings.Join(names, "', '")+"')")
	if err != nil {
		s.db.Close()
		return nil, fmt.Errorf("cannot connect to the server: %w", err)
	}
	for _, row := range rows {
		s.variables[row["variable_name"]] = row["value"]
	}
	return s, nil
}

var versionPattern = regexp.MustCompile(`^(\d+)\.(\d+)\.(\d+)`)

// engine returns the profile nearest to the server's version, and whether it was made for that version.
func (s *server) engine() (name string, exact bool) {
	version, number := s.variables["version"], 0
	if match := versionPattern.FindStringSubmatch(version); match != nil {
		for _, digits := range match[1:] {
			part, _ := strconv.Atoi(digits)
			number = number*1000 + part
		}
	}
	switch {
	case strings.Contains(version, "MariaDB"):
		return "mariadb-10.11", number/1000 == 10_011
	case number < 8_000_000:
		return "mysql-5.7", number/1000 == 5_007
	}
	return "mysql-8.0", number >= 8_000_030 && number < 8_005_000
}

// hasDataLocks reports whether performance_schema lists InnoDB's locks.
func (s *server) hasDataLocks() bool {
	engine, _ := s.engine()
	return engine == "mysql-8.0" && s.variables["performance_schema"] == "ON"
}

// listsReadOnly reports whether InnoDB's status shows transactions that have not written.
func (s *server) listsReadOnly() bool { return strings.Contains(s.variables["version"], "MariaDB") }

// fit returns the settings with the server's own in place of the file's, and a note for each that may surprise.
func (s *server) fit(file scenario.Settings, engine string) (fitted scenario.Settings, notes []string) {
	nearest, exact := s.engine()
	own := scenario.Settings{Engine: engine}
	if engine == "" {
		own.Engine = nearest
	}
	if !exact || own.Engine != nearest {
		notes = append(notes, fmt.Sprintf("The prediction is for %s, which was not made for version %s.", own.Engine, s.variables["version"]))
	} else if file.Engine != "" && file.Engine != own.Engine {
		notes = append(notes, fmt.Sprintf("The file names %s, but the prediction is for this server, %s.", file.Engine, own.Engine))
	}
	for _, name := range modelledSettings {
		value, has := s.variables[name]
		if !has && name == "innodb_autoinc_lock_mode" {
			continue
		}
		value = canonicalSetting(name, value)
		if i := slices.IndexFunc(file.Set, func(v scenario.Variable) bool { return v.Name == name }); i < 0 {
			if isDefault(own.Engine, name, value) {
				continue
			}
		} else if asked := canonicalSetting(name, file.Set[i].Value); has && name == snapshotIsolation {
			value = asked
		} else if asked != value {
			notes = append(notes, fmt.Sprintf("The file sets %s=%s, but the prediction is for this server's %s.", name, asked, value))
		}
		own.Set = append(own.Set, scenario.Variable{Name: name, Value: value})
	}
	return own.Over(file), append(notes, s.oddities()...)
}

func isDefault(engine, name, value string) bool {
	profile, _ := spec.ProfileNamed(engine)
	changed := profile
	return changed.Set(name, value) == nil && reflect.DeepEqual(changed, profile)
}

// snapshotIsolation is the one modelled setting that a session can change for itself.
const snapshotIsolation = "innodb_snapshot_isolation"

func canonicalSetting(name, value string) string {
	switch {
	case name == "innodb_autoinc_lock_mode":
		return value
	case slices.Contains([]string{"1", "on", "true"}, strings.ToLower(value)):
		return "ON"
	}
	return "OFF"
}

func (s *server) oddities() (notes []string) {
	if !s.hasDataLocks() && s.variables["innodb_status_output_locks"] != "ON" {
		notes = append(notes, "Locks are not compared: the server lists them only with innodb_status_output_locks=ON.")
	}
	if s.variables["innodb_deadlock_detect"] == "OFF" {
		notes = append(notes, "The server has innodb_deadlock_detect=OFF, so it waits where the model ends a deadlock.")
	}
	if s.variables["innodb_rollback_on_timeout"] == "ON" {
		notes = append(notes, "The server has innodb_rollback_on_timeout=ON, and the model undoes only the statement that timed out.")
	}
	if !strings.Contains(s.variables["sql_mode"], "STRICT_") {
		notes = append(notes, "The server's sql_mode is not strict, and the model's is.")
	}
	return notes
}
