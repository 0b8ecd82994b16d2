package main

import (
	"strings"
	"testing"

	"github.com/nextkey-go/nextkey/internal/live/livetest"
)

func TestReplayOnAServer(t *testing.T) {
	const file = `CREATE TABLE t (id INT PRIMARY KEY);
		INSERT INTO t VALUES (5), (10);
		A: BEGIN; DELETE FROM t WHERE id = 7;
		B: INSERT INTO t VALUES (8);
		A: COMMIT;`
	livetest.Each(t, func(t *testing.T, engine, dsn string) {
		for _, c := range []struct {
			flag   string
			status status
			says   string
		}{
			{"--format=text", success, "did as predicted in 4 steps"},
			{"--format=json", success, `"engine":"` + engine + `"`},
			{"--without=next-key", violation, "departs from the prediction"},
		} {
			s, stdout, stderr := execute(t.Context(), strings.NewReader(file), "replay", "-", "--dsn", dsn, c.flag)
			if s != c.status || !strings.Contains(stdout, c.says) {
				t.Errorf("%s: status %d with\n%s%s", c.flag, s, stdout, stderr)
			}
		}
	})
}
