package sqlgen_test

import (
	"context"
	"fmt"
	"log"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/nextkey-go/nextkey/explore"
	"github.com/nextkey-go/nextkey/explore/exploretest"
	"github.com/nextkey-go/nextkey/explore/exploretest/sqlgen"
)

const shop = `
SET foreign_key_checks = 0;
CREATE TABLE line (
  purchase BIGINT UNSIGNED, n TINYINT, price DECIMAL(6, 2) NOT NULL CHECK (price > 2), rate DECIMAL(2, 2), twice INT AS (n * 2),
  PRIMARY KEY (purchase, n), FOREIGN KEY (purchase) REFERENCES purchase (id)
);
CREATE TABLE purchase (
  id BIGINT UNSIGNED AUTO_INCREMENT PRIMARY KEY, code CHAR(3) NOT NULL UNIQUE, state ENUM('new', 'it''s paid') NOT NULL,
  at DATETIME NOT NULL, day DATE, lasts TIME, y YEAR, gift BIT(1), notes JSON, weight FLOAT, follows BIGINT UNSIGNED,
  FOREIGN KEY (follows) REFERENCES purchase (id)
);
CREATE TABLE ` + "`order`" + ` (note TEXT);
SET foreign_key_checks = 1;
`

func TestRowsFitAndStatementsRun(t *testing.T) {
	tables, err := sqlgen.Parse(shop)
	if err != nil {
		t.Fatal(err)
	}
	for seed := range 50 {
		file := shop + tables.Rows(2, 12).Example(seed) + "\nA: " + strings.Join(tables.Transaction(8).Example(seed), ";\nA: ") + ";"
		s, err := explore.Parse("generated.sql", []byte(file))
		if err != nil {
			t.Fatal(err)
		}
		run, err := explore.Run(s, explore.Options{})
		if err != nil {
			t.Fatalf("%v in:\n%s", err, file)
		}
		for table, rows := range run.Initial {
			if len(rows) < 2 || len(rows) > 12 {
				t.Errorf("%d rows in %s:\n%s", len(rows), table, file)
			}
		}
	}
}

func TestUnknownNamesPanic(t *testing.T) {
	tables, err := sqlgen.Parse(shop)
	if err != nil {
		t.Fatal(err)
	}
	for name, misuse := range map[string]func(){
		"lines":     func() { tables.Rows(1, 1, "lines") },
		"line.cost": func() { tables.WithValues("line.cost", rapid.Just("1")) },
	} {
		t.Run(name, func(t *testing.T) {
			defer func() {
				if message := fmt.Sprint(recover()); !strings.Contains(message, name) {
					t.Errorf("the panic is %q", message)
				}
			}()
			misuse()
		})
	}
}

func ExampleSchema_Rows() {
	tables, err := sqlgen.Parse("CREATE TABLE account (id INT PRIMARY KEY, balance INT NOT NULL);")
	if err != nil {
		log.Fatal(err)
	}
	// In a property test this would be .Draw(t, "rows").
	fmt.Println(tables.WithValues("account.balance", rapid.Just("100")).Rows(2, 2).Example())
	// Output:
	// INSERT INTO `account` (`id`, `balance`) VALUES (1, 100);
	// INSERT INTO `account` (`id`, `balance`) VALUES (2, 100);
}

// Whatever two transactions do at SERIALIZABLE is serializable.
func TestAFailingStatementFailsNoTest(t *testing.T) {
	doomed := sqlgen.Transaction{"INSERT INTO item VALUES (2)", "INSERT INTO item VALUES (1)"}
	exploretest.Check(t, exploretest.Program{
		Schema:   "CREATE TABLE item (id INT PRIMARY KEY); INSERT INTO item VALUES (1);\n-- invariant: SELECT COUNT(*) = 1 FROM item",
		Sessions: exploretest.Sessions{"A": doomed.Run, "B": doomed.Run},
	})
}

func ExampleSchema_Transaction() {
	const schema = "CREATE TABLE item (id INT PRIMARY KEY, stock INT, KEY (stock));"
	tables, err := sqlgen.Parse(schema)
	if err != nil {
		log.Fatal(err)
	}
	found, err := exploretest.Explore(context.Background(), exploretest.Program{
		Schema:   schema + tables.Rows(1, 3).Example(1),
		Sessions: exploretest.Sessions{"A": tables.Transaction(3).Example(2).Run, "B": tables.Transaction(3).Example(3).Run},
	}, exploretest.With("isolation", "serializable"), exploretest.With("check", "serializable"))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(found.Verdict)
	// Output: holds
}
