package spec

// MetadataRules are the ways in which the engines differ here.
type MetadataRules struct{}

var mysql57Metadata, mysql80Metadata, mariadbMetadata MetadataRules
