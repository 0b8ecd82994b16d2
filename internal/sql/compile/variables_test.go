package compile

import (
	"strings"
	"testing"

	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/sql/expr"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/spec"
)

func TestSystemVariablesAreReadPerEngine(t *testing.T) {
	for _, c := range []struct{ engine, variable, want string }{
		{"mysql-8.0", "innodb_lock_wait_timeout", "50"},
		{"mysql-8.0", "global.innodb_autoinc_lock_mode", "2"},
		{"mysql-5.7", "innodb_autoinc_lock_mode", "1"},
		{"mysql-5.7", "explicit_defaults_for_timestamp", "0"},
		{"mysql-5.7", "query_cache_type", "OFF"},
		{"mysql-8.0", "version", "8.4.2"},
		{"mariadb-10.11", "session.max_statement_time", "0.000000"},
		{"mariadb-10.11", "max_execution_time", "error 1193"},
		{"mysql-8.0", "query_cache_size", "error 1193"},
		{"mysql-8.0", "datadir", "not modelled"},
	} {
		profile, _ := spec.ProfileNamed(c.engine)
		s, err := Statement(source.Text{SQL: "SELECT @@" + c.variable}, &schema.Catalog{}, Options{Profile: &profile})
		if err != nil {
			if !strings.Contains(err.Error(), c.want) {
				t.Errorf("%s on %s: %v, want %s", c.variable, c.engine, err, c.want)
			}
			continue
		}
		var x plan.Execution
		x.Start(s, expr.Session{})
		x.Next()
		if got := x.Result().Rows[0].Values[0].String(); got != c.want {
			t.Errorf("%s on %s is %s, want %s", c.variable, c.engine, got, c.want)
		}
	}
}

func TestSetUpMayPrintWhatIsNotModelled(t *testing.T) {
	o := Options{Profile: &spec.Profiles()[0], Setup: true}
	for sql, runs := range map[string]bool{
		"SELECT @@datadir, RAND()": true, "SELECT @@datadir INTO @d": false, "SELECT @r := RAND()": false, "SELECT 1 FROM missing": false,
	} {
		if _, err := Statement(source.Text{SQL: sql}, &schema.Catalog{}, o); (err == nil) != runs {
			t.Errorf("%s: %v", sql, err)
		}
	}
}
