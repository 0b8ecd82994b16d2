package spec

// DeadlockRules are the ways in which the engines differ here.
type DeadlockRules struct{}

var mysql57Deadlocks, mysql80Deadlocks, mariadbDeadlocks DeadlockRules
