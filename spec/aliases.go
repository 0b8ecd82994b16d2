package spec

import "github.com/nextkey-go/nextkey/spec/dialect"

// The tables of the SQL dialect, which package dialect defines.
type (
	// ValueRules is [dialect.ValueRules].
	ValueRules = dialect.ValueRules
	// PlannerRules is [dialect.PlannerRules].
	PlannerRules = dialect.PlannerRules
	// SchemaRules is [dialect.SchemaRules].
	SchemaRules = dialect.SchemaRules
	// ForeignKeyErrors is [dialect.ForeignKeyErrors].
	ForeignKeyErrors = dialect.ForeignKeyErrors
	// Syntax is [dialect.Syntax].
	Syntax = dialect.Syntax
)

// The forms of [dialect.Syntax].
const (
	SortedGroups    = dialect.SortedGroups
	FetchFirst      = dialect.FetchFirst
	CastToInt       = dialect.CastToInt
	QueryCache      = dialect.QueryCache
	ShareModeNoWait = dialect.ShareModeNoWait
	BareUnionLock   = dialect.BareUnionLock
	OptionalClauses = dialect.OptionalClauses
	ReplacingTables = dialect.ReplacingTables
	NoCopy          = dialect.NoCopy
	AutoCreateUser  = dialect.AutoCreateUser
)
