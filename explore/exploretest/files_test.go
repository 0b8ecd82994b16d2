package exploretest_test

import (
	"os"
	osexec "os/exec"
	"testing"

	"github.com/nextkey-go/nextkey/explore/exploretest"
)

var schemaFile = exploretest.SchemaFile("testdata/accounts.schema")

func TestFiles(t *testing.T) {
	exploretest.Files(t, "testdata/locked.sql", schemaFile)
	exploretest.Files(t, "testdata/racy.sql", schemaFile, exploretest.Violates("serializable"))
}

// Files needs a real *testing.T, so its failures are watched from outside the process.
func TestFilesFail(t *testing.T) {
	const inside = "NEXTKEY_TEST_FAILING"
	if os.Getenv(inside) != "" {
		exploretest.Files(t, "testdata/*.sql", schemaFile)
		exploretest.Files(t, "testdata/*.none")
		exploretest.Files(t, "testdata")
		t.Run("late", func(t *testing.T) { exploretest.Files(t, "testdata/locked.sql", schemaFile, exploretest.Timeout(0)) })
		t.Run("bare", func(t *testing.T) { exploretest.Files(t, "testdata/locked.sql") })
		return
	}
	t.Setenv(inside, "1")
	output, _ := osexec.CommandContext(t.Context(), os.Args[0], "-test.run=^TestFilesFail$", "-test.v").CombinedOutput()
	mentions(t, string(output),
		"PASS: TestFilesFail/locked.sql", "FAIL: TestFilesFail/racy.sql", "testdata/racy.sql: VIOLATED: lost update", "no file matches", "testdata is a directory",
		"FAIL: TestFilesFail/late/locked.sql", "INCOMPLETE", "FAIL: TestFilesFail/bare/locked.sql", "testdata/locked.sql:1:")
}
