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

	"github.com/nextkey-go/nextkey/spec"
)

// Config is what the pools of one exploration have in common.
type Config struct {
	dsn       *mysql.Config
	profile   *spec.Profile
	greeting  string    // what each new connection sends first, if anything
	since     time.Time // a time from here to the present was read from the clock
	templates sync.Map  // a query to its *template
}

// NewConfig reads the parameters of a DSN of go-sql-driver/mysql. Its address and credentials are ignored.
func NewConfig(dsn string, profile *spec.Profile) (*Config, error) {
	parsed, err := mysql.ParseDSN(cmp.Or(dsn, "/?parseTime=true"))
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
	c := &Config{dsn: parsed, profile: profile, since: time.Now()}
	var settings []string
	for _, name := range slices.Sorted(maps.Keys(parsed.Params)) {
		settings = append(settings, name+" = "+parsed.Params[name])
	}
	if settings != nil {
		c.greeting = "SET " + strings.Join(settings, ", ")
	}
	return c, nil
}

// version is the server's VERSION(), by which libraries choose their dialect.
func (c *Config) version() string {
	n := c.profile.Schema.Version
	version := fmt.Sprintf("%d.%d.%d", n/10000, n/100%100, n%100)
	if c.profile.Schema.MariaDBComments {
		version += "-MariaDB"
	}
	return version
}
