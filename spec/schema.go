package spec

// SchemaRules are the ways in which the engines differ in what DDL accepts and means.
type SchemaRules struct{}

var (
	mysql57Schema = SchemaRules{}
	mysql80Schema = SchemaRules{}
	mariadbSchema = SchemaRules{}
)
