package sqldriver

import (
	"errors"
	"slices"

	"github.com/go-sql-driver/mysql"

	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
)

// sqlStates lists the errors that a running statement can end in, under each SQLSTATE but the general HY000.
var sqlStates = map[string][]int{
	"01000": {1265},
	"21000": {1241, 1242},
	"21S01": {1136},
	"22001": {1406},
	"22003": {1264, 1690},
	"22004": {1138, 1263},
	"22007": {1292, 1367},
	"22008": {1441},
	"22012": {1365},
	"22032": {3140, 3141},
	"23000": {1048, 1062, 1451, 1452, 1761, 4025},
	"25001": {1568},
	"25006": {1792},
	"40001": {1213},
	"42000": {1061, 1064, 1091, 1172, 1305},
	"42S01": {1050},
	"42S02": {1051, 1146},
	"42S21": {1060},
	"42S22": {1054},
}

const wrongValue = 1366

// driverError returns a server's error as go-sql-driver/mysql does.
func (c *Config) driverError(err error) error {
	failure, ok := errors.AsType[*sqlerr.Error](err)
	if !ok {
		return err
	}
	e := &mysql.MySQLError{Number: uint16(failure.Number), Message: failure.Message, SQLState: [5]byte([]byte("HY000"))}
	for state, numbers := range sqlStates {
		if slices.Contains(numbers, failure.Number) {
			copy(e.SQLState[:], state)
		}
	}
	if failure.Number == wrongValue && c.profile.Values.WrongValueIsDataException {
		copy(e.SQLState[:], "22007")
	}
	return e
}
