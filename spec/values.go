package spec

// ValueRules are the ways in which the engines differ in values and expressions.
type ValueRules struct {
	// Collation is the default of the server, of the connection and of the character set utf8mb4.
	Collation string
}

var (
	mysql57Value = ValueRules{Collation: "utf8mb4_general_ci"}
	mysql80Value = ValueRules{Collation: "utf8mb4_0900_ai_ci"}
	mariadbValue = ValueRules{Collation: "utf8mb4_general_ci"}
)
