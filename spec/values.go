package spec

// ValueRules are the ways in which the engines differ in values and expressions.
type ValueRules struct{}

var (
	mysql57Value = ValueRules{}
	mysql80Value = ValueRules{}
	mariadbValue = ValueRules{}
)
