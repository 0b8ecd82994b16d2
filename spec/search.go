package spec

// SearchRules are the ways in which the engines differ here.
type SearchRules struct{}

var mysql57Searches, mysql80Searches, mariadbSearches SearchRules
