package wire

import (
	"crypto/subtle"
	"net"

	"vitess.io/vitess/go/mysql"
	"vitess.io/vitess/go/mysql/sqlerror"
)

// login offers mysql_native_password, which every client takes without TLS.
type login struct{ *Server }

func (l login) AuthMethods() []mysql.AuthMethod {
	return []mysql.AuthMethod{mysql.NewMysqlNativeAuthMethod(l, l)}
}

func (login) DefaultAuthMethodDescription() mysql.AuthMethodDescription {
	return mysql.MysqlNativePassword
}

func (login) HandleUser(string) bool { return true }

func (l login) UserEntryWithHash(_ *mysql.Conn, salt []byte, name string, response []byte, _ net.Addr) (mysql.Getter, error) {
	if name != user || subtle.ConstantTimeCompare(response, mysql.ScrambleMysqlNativePassword(salt, []byte(l.password))) != 1 {
		return nil, sqlerror.NewSQLErrorf(sqlerror.ERAccessDeniedError, sqlerror.SSAccessDeniedError, "Access denied for user '%s'", name)
	}
	l.loggedIn.Store(true)
	return &mysql.StaticUserData{Username: name}, nil
}
