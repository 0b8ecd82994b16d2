// Package sqldriver is a database/sql driver that looks to its user like go-sql-driver/mysql, but hands each
// statement, with its arguments filled in, to a Server in the same process.
package sqldriver

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/go-sql-driver/mysql"

	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/spec"
)

// Config is what the pools of one exploration have in common.
type Config struct {
	dsn       *mysql.Config
	profile   *spec.Profile
	catalog   *schema.Catalog
	initSQL   string    // what each new connection sends first, if anything
	since     time.Time // a time from here to the present was read from the clock
	templates sync.Map  // a query to its *param.Template
	uses      sync.Map  // a statement to its parse.SessionUse
}

// NewConfig reads the parameters of a DSN of go-sql-driver/mysql. Its address and credentials are ignored.
func NewConfig(dsn string, catalog *schema.Catalog, profile *spec.Profile) (*Config, error) {
	parsed, err := mysql.ParseDSN(withoutTLS(cmp.Or(dsn, "/?parseTime=true")))
	if err != nil {
		return nil, fmt.Errorf("the DSN: %w", err)
	}
	parameters := parsed.FormatDSN()
	parameters = parameters[strings.LastIndexByte(parameters, '/'):]
	for _, name := range []string{"columnsWithAlias", "timeTruncate", "tinyInt1IsBool"} {
		if strings.Contains(parameters, name+"=") {
			return nil, fmt.Errorf("the DSN's parameter %s is not modelled", name)
		}
	}
	c := &Config{dsn: parsed, profile: profile, catalog: catalog, since: time.Now()}
	var settings []string
	for _, name := range slices.Sorted(maps.Keys(parsed.Params)) {
		settings = append(settings, name+" = "+parsed.Params[name])
	}
	if settings != nil {
		c.initSQL = "SET " + strings.Join(settings, ", ")
	}
	return c, nil
}

// withoutTLS drops the parameters that name something which only the program's main registers, such as tls=rds.
func withoutTLS(dsn string) string {
	slash := strings.LastIndexByte(dsn, '/')
	database, query, _ := strings.Cut(dsn[slash+1:], "?")
	kept := slices.DeleteFunc(strings.Split(query, "&"), func(parameter string) bool {
		return strings.HasPrefix(parameter, "tls=") || strings.HasPrefix(parameter, "serverPubKey=")
	})
	return dsn[:slash+1] + database + "?" + strings.Join(kept, "&")
}
