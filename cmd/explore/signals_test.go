//go:build unix

package main

import (
	"crypto/rand"
	"database/sql"
	"os/exec"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/nextkey-go/nextkey/internal/live/livetest"
)

func TestAHangUpDropsTheScratchDatabase(t *testing.T) {
	dsn := livetest.MySQL84.DSN(t)
	db, err := sql.Open("mysql", dsn)
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	mark := "t" + strings.ToLower(rand.Text())
	cmd := exec.CommandContext(t.Context(), "explore", "replay", "-", "--dsn", dsn)
	cmd.Stdin = strings.NewReader("CREATE TABLE " + mark + " (id INT PRIMARY KEY); INSERT INTO " + mark + " VALUES (1);\n" +
		"A: BEGIN; DELETE FROM " + mark + "; B: DELETE FROM " + mark + ";\n-- times-out: B")
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	exists := func() (found bool) {
		if err := db.QueryRow("SELECT COUNT(*) FROM information_schema.tables WHERE table_name = '" + mark + "'").Scan(&found); err != nil {
			t.Fatal(err)
		}
		return found
	}
	for deadline := time.Now().Add(time.Minute); !exists() && time.Now().Before(deadline); {
		time.Sleep(10 * time.Millisecond)
	}
	for range 3 {
		_ = cmd.Process.Signal(syscall.SIGHUP)
		time.Sleep(2 * time.Millisecond)
	}
	if err := cmd.Wait(); cmd.ProcessState.ExitCode() != int(incomplete) || exists() {
		t.Errorf("replay ended with %v; its database is left: %v", err, exists())
	}
}
