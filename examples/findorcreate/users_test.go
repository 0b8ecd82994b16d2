package findorcreate_test

import (
	"context"
	"database/sql"
	_ "embed"
	"errors"
	"testing"

	"gorm.io/driver/mysql"
	"gorm.io/gorm"
	"gorm.io/gorm/logger"

	"github.com/nextkey-go/nextkey/examples/findorcreate"
	"github.com/nextkey-go/nextkey/explore/exploretest"
)

//go:embed schema.sql
var schema string

func open(db *sql.DB) (*gorm.DB, error) {
	return gorm.Open(mysql.New(mysql.Config{Conn: db}), &gorm.Config{Logger: logger.Discard})
}

func twoSignIns(find func(*gorm.DB, string) (findorcreate.User, error)) exploretest.Program {
	signIn := func(ctx context.Context, db *sql.DB) error {
		orm, err := open(db)
		if err != nil {
			return err
		}
		_, err = find(orm.WithContext(ctx), "ada@example.com")
		return err
	}
	return exploretest.Program{
		Schema:   schema + "-- finally: SELECT COUNT(*) = 1 FROM users",
		Sessions: exploretest.Sessions{"phone": signIn, "laptop": signIn},
		Finally: func(_ context.Context, _ *sql.DB, returned map[string]error) error {
			return errors.Join(returned["phone"], returned["laptop"])
		},
	}
}

func TestFindOrCreate(t *testing.T) {
	exploretest.Check(t, twoSignIns(findorcreate.FindOrCreate))
}

func TestRacyFindOrCreate(t *testing.T) {
	exploretest.Check(t, twoSignIns(findorcreate.RacyFindOrCreate), exploretest.Violates("invariant"))
}
