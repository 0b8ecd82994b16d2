// Package dialect tabulates how the engines differ above InnoDB: in the SQL that they accept, the values that it
// gives and the plans that they choose. The rules of locking, in package spec, can be read without it.
package dialect

// Rules are one engine's dialect.
type Rules struct {
	Values  ValueRules
	Planner PlannerRules
	Schema  SchemaRules
}

// MySQL80 is the dialect of MySQL 8.0.18 and later, 8.4 included.
func MySQL80() Rules { return Rules{mysql80Value, mysql80Planner, mysql80Schema} }

// MySQL57 is the dialect of MySQL 5.7.26 and later.
func MySQL57() Rules { return Rules{mysql57Value, mysql57Planner, mysql57Schema} }

// MariaDB1011 is the dialect of MariaDB 10.11.
func MariaDB1011() Rules { return Rules{mariadbValue, mariadbPlanner, mariadbSchema} }
