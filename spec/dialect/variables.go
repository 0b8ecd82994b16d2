package dialect

import (
	"slices"
	"strings"
)

// Variable is a system variable, as a new session of a server with default settings has it.
type Variable struct {
	Name  string
	Value string // as SHOW VARIABLES prints it
	Kind  VariableKind
	// Global: no session has a value of its own.
	Global bool
	// Idle: its value changes no result and no lock. The model has no clock, so timeouts are idle.
	Idle bool
}

// VariableKind is how @@name gives a variable's value.
type VariableKind uint8

// The kinds of variable.
const (
	TextVariable   VariableKind = iota
	NumberVariable              // an integer, or seconds with a fraction
	SwitchVariable              // ON and OFF are read as 1 and 0
)

// Variables are the system variables that are modelled, sorted by name.
type Variables []Variable

// Find returns the variable of a name in lower case.
func (vs Variables) Find(name string) (v Variable, found bool) {
	i, found := slices.BinarySearchFunc(vs, name, func(v Variable, name string) int { return strings.Compare(v.Name, name) })
	if !found {
		return Variable{}, false
	}
	return vs[i], true
}

// With returns the variables with another value for one of them, if there is one of that name.
func (vs Variables) With(name, value string) Variables {
	vs = slices.Clone(vs)
	if i := slices.IndexFunc(vs, func(v Variable) bool { return v.Name == name }); i >= 0 {
		vs[i].Value = value
	}
	return vs
}

// A line has a name, and then the value on every engine, or those on MySQL 8, MySQL 5.7 and MariaDB between bars.
// A dash says that the engine lacks the variable. Quotes mark text that would pass for something else.
const (
	sessionVariables = `
auto_increment_increment 1
auto_increment_offset 1
autocommit ON
binlog_format ROW|ROW|MIXED
check_constraint_checks -|-|ON
completion_type NO_CHAIN
default_storage_engine InnoDB
default_week_format 0
div_precision_increment 4
explicit_defaults_for_timestamp ON|OFF|ON
foreign_key_checks ON
group_concat_max_len 1024|1024|1048576
innodb_snapshot_isolation -|-|OFF
innodb_table_locks ON
lc_time_names en_US
max_sp_recursion_depth 0
restrict_fk_on_non_standard_key ON|-|-
sql_auto_is_null OFF
sql_mode ` + mysqlMode + `|ONLY_FULL_GROUP_BY,STRICT_TRANS_TABLES,NO_ZERO_IN_DATE,NO_ZERO_DATE,ERROR_FOR_DIVISION_BY_ZERO,NO_AUTO_CREATE_USER,NO_ENGINE_SUBSTITUTION|STRICT_TRANS_TABLES,ERROR_FOR_DIVISION_BY_ZERO,NO_AUTO_CREATE_USER,NO_ENGINE_SUBSTITUTION
sql_require_primary_key OFF|-|-
sql_safe_updates OFF
sql_select_limit 18446744073709551615
storage_engine -|-|InnoDB
time_zone SYSTEM
transaction_isolation REPEATABLE-READ|REPEATABLE-READ|-
transaction_read_only OFF|OFF|-
tx_isolation -|REPEATABLE-READ|REPEATABLE-READ
tx_read_only -|OFF|OFF
unique_checks ON`

	idleSessionVariables = `
big_tables OFF
binlog_annotate_row_events -|-|ON
binlog_row_image FULL
binlog_rows_query_log_events OFF|OFF|-
bulk_insert_buffer_size 8388608
character_set_client utf8mb4
character_set_connection utf8mb4
character_set_database utf8mb4
character_set_filesystem binary
character_set_results utf8mb4
character_set_server utf8mb4
collation_connection utf8mb4_0900_ai_ci|utf8mb4_general_ci|utf8mb4_general_ci
collation_database utf8mb4_0900_ai_ci|utf8mb4_general_ci|utf8mb4_general_ci
collation_server utf8mb4_0900_ai_ci|utf8mb4_general_ci|utf8mb4_general_ci
gtid_domain_id -|-|0
gtid_next AUTOMATIC|AUTOMATIC|-
gtid_seq_no -|-|0
information_schema_stats_expiry 86400|-|-
innodb_lock_wait_timeout 50
innodb_strict_mode ON
interactive_timeout 28800
join_buffer_size 262144
lc_messages en_US
lock_wait_timeout 31536000|31536000|86400
long_query_time 10.000000
max_execution_time 0|0|-
max_heap_table_size 16777216
max_statement_time -|-|0.000000
net_read_timeout 30
net_write_timeout 60
note_verbosity -|-|basic,explain
optimizer_trace enabled=off,one_line=off|enabled=off,one_line=off|enabled=off
profiling OFF
query_cache_type -|'OFF'|'OFF'
read_buffer_size 131072
session_track_gtids 'OFF'|'OFF'|-
session_track_schema ON
session_track_state_change OFF
session_track_system_variables time_zone,autocommit,character_set_client,character_set_results,character_set_connection
session_track_transaction_info 'OFF'
sort_buffer_size 262144|262144|2097152
sql_big_selects ON
sql_log_bin ON
sql_log_off OFF
sql_notes ON
sql_quote_show_create ON
sql_warnings OFF
tmp_table_size 16777216
wait_timeout 28800`

	globalVariables = `
character_set_system utf8mb3|utf8|utf8mb3
gtid_mode 'OFF'|'OFF'|-
have_query_cache NO|YES|YES
hostname localhost
init_connect ''
innodb_autoinc_lock_mode 2|1|1
innodb_deadlock_detect ON
innodb_default_row_format dynamic
innodb_large_prefix -|ON|-
innodb_locks_unsafe_for_binlog -|OFF|-
innodb_page_size 16384
innodb_read_only OFF
innodb_rollback_on_timeout OFF
license GPL
log_bin ON|OFF|OFF
lower_case_file_system OFF
lower_case_table_names 0
performance_schema ON|ON|OFF
port 3306
protocol_version 10
read_only OFF
server_id 1|0|1
socket /tmp/mysql.sock
super_read_only OFF|OFF|-
system_time_zone UTC
version 8.4.2|5.7.29|10.11.19-MariaDB
version_comment Nextkey
version_compile_os Linux`

	idleGlobalVariables = `
general_log OFF
gtid_purged ''|''|-
gtid_slave_pos -|-|''
innodb_file_per_table ON
innodb_print_all_deadlocks OFF
innodb_status_output OFF
innodb_status_output_locks OFF
log_bin_trust_function_creators OFF
log_output FILE
max_allowed_packet 67108864|4194304|16777216
max_connections 151
max_prepared_stmt_count 16382
net_buffer_length 16384
query_cache_size -|1048576|1048576
slow_query_log OFF`
)

// The engines' columns in the tables.
const (
	mysql80Column = iota
	mysql57Column
	mariadbColumn
)

// variablesOf reads one engine's column of the tables.
func variablesOf(column int) (vs Variables) {
	add := func(table string, v Variable) {
		for line := range strings.Lines(strings.TrimSpace(table)) {
			name, rest, _ := strings.Cut(strings.TrimSpace(line), " ")
			values := strings.Split(rest, "|")
			if text := values[column%len(values)]; text != "-" {
				v.Name, v.Value, v.Kind = name, strings.Trim(text, "'"), kindOf(text)
				vs = append(vs, v)
			}
		}
	}
	add(sessionVariables, Variable{})
	add(idleSessionVariables, Variable{Idle: true})
	add(globalVariables, Variable{Global: true})
	add(idleGlobalVariables, Variable{Global: true, Idle: true})
	slices.SortFunc(vs, func(a, b Variable) int { return strings.Compare(a.Name, b.Name) })
	return vs
}

func kindOf(text string) VariableKind {
	switch {
	case text == "ON" || text == "OFF":
		return SwitchVariable
	case strings.Trim(text, "0123456789") == "" || strings.HasSuffix(text, ".000000"):
		return NumberVariable
	}
	return TextVariable
}
