// Package sqlerr holds the two ways in which a statement goes wrong: an error that a server
// would return, and a refusal to predict what a server would do.
package sqlerr

import "fmt"

// Error is a server's error.
type Error struct {
	Number  int
	Message string
	// Signalled is the SQLSTATE that a SIGNAL gave it. Any other error has that of its number.
	Signalled string
}

// New makes an Error.
func New(number int, format string, args ...any) *Error {
	return &Error{Number: number, Message: fmt.Sprintf(format, args...)}
}

func (e *Error) Error() string { return fmt.Sprintf("%s (error %d)", e.Message, e.Number) }

// Refusal names something that is not modelled. It ends the whole run or search, with no verdict.
type Refusal struct{ What string }

// Refuse makes a Refusal of a thing named by a noun phrase, such as "a window function".
func Refuse(format string, args ...any) *Refusal { return &Refusal{fmt.Sprintf(format, args...)} }

func (r *Refusal) Error() string { return r.What + " is not modelled" }

// Errors that the storage engine and the lock managers raise.
const (
	RecordChanged     = 1020
	DuplicateKey      = 1062
	TableLockedToRead = 1099
	TableNotLocked    = 1100
	LockedOrInTxn     = 1192
	LockWaitTimeout   = 1205
	Deadlock          = 1213
	HoldsReadLock     = 1223
	NoSuchSavepoint   = 1305
	DefinitionChanged = 1412
	RowIsReferenced   = 1451
	NoReferencedRow   = 1452
	AutoIncrementRead = 1467
	TxnInProgress     = 1568
	CascadeDuplicate  = 1761
	ReadOnlyTxn       = 1792
	CascadeTooDeep    = 3008
	LockNoWait        = 3572
)
