package spec

// WriteRules are the ways in which the engines differ here.
type WriteRules struct{}

var mysql57Writes, mysql80Writes, mariadbWrites WriteRules
