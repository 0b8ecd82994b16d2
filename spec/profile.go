package spec

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/nextkey-go/nextkey/spec/dialect"
)

// Profile is one engine with its settings. Each field is named for a behaviour.
type Profile struct {
	Name string

	Queues    QueueRules
	Searches  SearchRules
	Writes    WriteRules
	Deadlocks DeadlockRules
	Metadata  MetadataRules
	Values    dialect.ValueRules
	Planner   dialect.PlannerRules
	Schema    dialect.SchemaRules

	AutoIncLockMode   int  // innodb_autoinc_lock_mode
	UnsafeForBinlog   bool // innodb_locks_unsafe_for_binlog
	SnapshotIsolation bool // innodb_snapshot_isolation
	LogBin            bool // log_bin

	off uint8 // the rules switched off, a bit each
}

// Profiles returns the engines with their default settings, the default engine first.
func Profiles() []Profile {
	mysql80, mysql57, mariadb := dialect.MySQL80(), dialect.MySQL57(), dialect.MariaDB1011()
	return []Profile{
		{
			Name: "mysql-8.0", Queues: mysql80Queues, Searches: mysql80Searches, Writes: mysql80Writes,
			Deadlocks: mysql80Deadlocks, Metadata: mysql80Metadata,
			Values: mysql80.Values, Planner: mysql80.Planner, Schema: mysql80.Schema,
			AutoIncLockMode: 2, LogBin: true, off: 1 << RuleRangeOvershoot,
		},
		{
			Name: "mysql-5.7", Queues: mysql57Queues, Searches: mysql57Searches, Writes: mysql57Writes,
			Deadlocks: mysql57Deadlocks, Metadata: mysql57Metadata,
			Values: mysql57.Values, Planner: mysql57.Planner, Schema: mysql57.Schema,
			AutoIncLockMode: 1,
		},
		{
			Name: "mariadb-10.11", Queues: mariadbQueues, Searches: mariadbSearches, Writes: mariadbWrites,
			Deadlocks: mariadbDeadlocks, Metadata: mariadbMetadata,
			Values: mariadb.Values, Planner: mariadb.Planner, Schema: mariadb.Schema,
			AutoIncLockMode: 1,
		},
	}
}

// ProfileNamed finds an engine by its name, in any case.
func ProfileNamed(name string) (Profile, bool) {
	for _, p := range Profiles() {
		if strings.EqualFold(p.Name, name) {
			return p, true
		}
	}
	return Profile{}, false
}

// Set changes a server setting. A setting that the engine lacks can be tried on it all the same.
func (p *Profile) Set(name, value string) error {
	var flag *bool
	switch strings.ToLower(name) {
	case "innodb_autoinc_lock_mode":
		mode, err := strconv.Atoi(value)
		if err != nil || mode < 0 || mode > 2 {
			return fmt.Errorf("%s is 0, 1 or 2, not %q", name, value)
		}
		p.AutoIncLockMode = mode
		p.Values.Variables = p.Values.Variables.With(strings.ToLower(name), strconv.Itoa(mode))
		return nil
	case "timestamp":
		seconds, err := strconv.ParseInt(value, 10, 32)
		if err != nil || seconds < 1 {
			return fmt.Errorf("%s is a number of seconds since 1970, up to the year 2038, not %q", name, value)
		}
		p.Values.Timestamp = seconds
		return nil
	case "innodb_locks_unsafe_for_binlog":
		flag = &p.UnsafeForBinlog
	case "innodb_snapshot_isolation":
		flag = &p.SnapshotIsolation
	case "log_bin":
		flag = &p.LogBin
	default:
		return fmt.Errorf("unknown setting %q: the settings are innodb_autoinc_lock_mode, "+
			"innodb_locks_unsafe_for_binlog, innodb_snapshot_isolation, log_bin and timestamp", name)
	}
	switch strings.ToLower(value) {
	case "1", "on", "true":
		*flag, value = true, "ON"
	case "0", "off", "false":
		*flag, value = false, "OFF"
	default:
		return fmt.Errorf("%s is ON or OFF, not %q", name, value)
	}
	p.Values.Variables = p.Values.Variables.With(strings.ToLower(name), value)
	return nil
}
