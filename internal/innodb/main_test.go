package innodb_test

import (
	"flag"
	"os"
	"testing"
)

func TestMain(m *testing.M) {
	if err := flag.Set("rapid.seed", "1"); err != nil { // the command line, parsed later, outranks this
		panic(err)
	}
	os.Exit(m.Run())
}
