package sqldriver

import (
	"errors"

	"github.com/go-sql-driver/mysql"

	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
)

// driverError returns a server's error as go-sql-driver/mysql does.
func (c *Config) driverError(err error) error {
	failure, ok := errors.AsType[*sqlerr.Error](err)
	if !ok {
		return err
	}
	state := [5]byte([]byte(failure.SQLState(&c.profile.Values)))
	return &mysql.MySQLError{Number: uint16(failure.Number), Message: failure.Message, SQLState: state}
}
