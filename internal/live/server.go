package live

import (
	"context"
	"database/sql"
	"fmt"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/go-sql-driver/mysql"

	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/spec"
)

// server is a real server and what its settings say about it.
type server struct {
	db        *sql.DB
	variables map[string]string
	// mayListLocks is set if the account can read performance_schema.data_locks.
	mayListLocks bool
	timestamp    string // for new sessions, if the scenario sets the clock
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
		return nil, withoutPassword(fmt.Errorf("cannot connect to the server: %w", err), config.Passwd)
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
		return "mysql-5.7", number >= 5_007_026 && number < 5_008_000 // 5.7.26 changed the locks on duplicate keys
	}
	return "mysql-8.0", number >= 8_000_030 && number < 8_005_000
}

// hasDataLocks reports whether performance_schema lists InnoDB's locks.
func (s *server) hasDataLocks() bool {
	engine, _ := s.engine()
	return engine == "mysql-8.0" && s.variables["performance_schema"] == "ON"
}

// dialScratch connects for a replay, which uses no database of the user's.
func dialScratch(ctx context.Context, config *mysql.Config) (*server, error) {
	config.DBName = ""
	s, err := dial(ctx, config)
	if err == nil && s.hasDataLocks() {
		_, refusal := ask(ctx, s.db, "SELECT 1 FROM performance_schema.data_locks, performance_schema.threads LIMIT 0")
		s.mayListLocks = refusal == nil
	}
	return s, err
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
		i := slices.IndexFunc(file.Set, func(v scenario.Variable) bool { return v.Name == name })
		if i < 0 && isDefault(own.Engine, name, value) {
			continue
		}
		if i >= 0 {
			switch asked := canonicalSetting(name, file.Set[i].Value); {
			case has && name == snapshotIsolation:
				value = asked
			case asked != value:
				notes = append(notes, fmt.Sprintf("The file sets %s=%s, but the prediction is for this server's %s.", name, asked, value))
			}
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
	switch {
	case s.mayListLocks || s.variables["innodb_status_output_locks"] == "ON":
	case s.hasDataLocks():
		notes = append(notes, "Locks are not compared: to list them, the account needs SELECT on performance_schema.")
	default:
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
