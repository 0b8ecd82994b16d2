package introspect_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/world"
)

// child is as MySQL 8.4 shows it. The tests of exploretest compare more answers with real servers.
const child = "CREATE TABLE `child` (\n" +
	"  `id` bigint unsigned NOT NULL AUTO_INCREMENT,\n" +
	"  `parent` int NOT NULL,\n" +
	"  `ok` tinyint(1) DEFAULT '1',\n" +
	"  `note` text,\n" +
	"  `seen` timestamp(3) NULL DEFAULT CURRENT_TIMESTAMP(3),\n" +
	"  PRIMARY KEY (`id`),\n" +
	"  UNIQUE KEY `once` (`parent`,`note`(5)),\n" +
	"  CONSTRAINT `up` FOREIGN KEY (`parent`) REFERENCES `parent` (`id`) ON DELETE CASCADE\n" +
	") ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_0900_ai_ci"

func ask(base *world.Base, query string) (answer string) {
	s, err := base.Prepare(source.Text{SQL: query})
	if err == nil {
		err = base.Consoles(1).Run(0, s, func(a world.Answer) {
			var rows []string
			for _, row := range a.Result.Rows {
				var values []string
				for _, v := range row.Values[:len(a.Plan.Columns)] {
					values = append(values, v.String())
				}
				rows = append(rows, strings.Join(values, ","))
			}
			answer = a.Plan.Columns[0].Name + ": " + strings.Join(rows, "; ")
		})
	}
	if err != nil {
		return fmt.Sprint("error ", err)
	}
	return answer
}

func TestAnswers(t *testing.T) {
	s, err := scenario.Parse("shop.sql", []byte("USE shop; CREATE TABLE parent (id INT PRIMARY KEY); CREATE VIEW v AS SELECT 1;\n"+child))
	if err != nil {
		t.Fatal(err)
	}
	base, err := world.SetUp(t.Context(), s)
	if err != nil {
		t.Fatal(err)
	}
	for query, want := range map[string]string{
		"SHOW CREATE TABLE child":                "Table: child," + child,
		"SHOW FULL TABLES":                       "Tables_in_shop: child,BASE TABLE; parent,BASE TABLE; v,VIEW",
		"SHOW TABLES LIKE 'p%'":                  "Tables_in_shop (p%): parent",
		"SHOW COLUMNS FROM child LIKE 'o_'":      "Field: ok,tinyint(1),YES,,1,",
		"DESC parent":                            "Field: id,int,NO,PRI,NULL,",
		"SHOW KEYS FROM child WHERE Sub_part":    "Table: child,0,once,2,note,A,NULL,5,NULL,YES,BTREE,,,YES,NULL",
		"SHOW VARIABLES LIKE 'autocommit'":       "Variable_name: autocommit,ON",
		"SHOW ENGINES":                           "Engine: InnoDB,DEFAULT,,YES,YES,YES",
		"SHOW COLUMNS FROM chlid":                "error 1146",
		"SHOW GRANTS":                            "SHOW GRANTS is not modelled",
		"SELECT 1 FROM information_schema.files": "information_schema.FILES is not modelled",

		"SELECT table_name FROM information_schema.tables WHERE table_schema = DATABASE() AND table_name = 'none'": "TABLE_NAME: ",
		"SELECT k.column_name, r.delete_rule FROM information_schema.key_column_usage k " +
			"JOIN information_schema.referential_constraints r USING (constraint_name) WHERE k.table_name = 'child'": "COLUMN_NAME: parent,CASCADE",
	} {
		got := ask(base, query)
		if got != want && (!strings.HasPrefix(got, "error") || !strings.Contains(got, want)) {
			t.Errorf("%s gives\n%s\nand not\n%s", query, got, want)
		}
	}
}
