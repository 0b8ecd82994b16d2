package explore_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/nextkey-go/nextkey/explore"
	"github.com/nextkey-go/nextkey/explore/result"
)

func checkProgram(t *testing.T, text string) *result.Check {
	t.Helper()
	s, err := explore.Parse("program.sql", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	found, err := explore.Check(t.Context(), s, explore.Options{Workers: 1})
	if err != nil {
		t.Fatal(err)
	}
	return found
}

const versionedCounter = `
CREATE TABLE c (id INT PRIMARY KEY, n INT, version INT);
INSERT INTO c VALUES (1, 0, 0);
-- check: invariant
`

func TestALoopThatMayNeverEndLeavesTheSearchIncomplete(t *testing.T) {
	found := checkProgram(t, versionedCounter+`-- finally: SELECT n = 1 FROM c
-- session waiter
REPEAT SELECT n INTO @n FROM c; UNTIL @n END REPEAT;
-- session writer
UPDATE c SET n = 1;
`)
	if found.Properties[0].Verdict != result.Incomplete || found.Stopped == nil || found.Stopped.Reason != "max-loops" {
		t.Errorf("the verdict is %s, stopped by %+v", found.Properties[0].Verdict, found.Stopped)
	}
}

func TestASessionsLoopRetriesItsTransaction(t *testing.T) {
	const loop = `-- finally: SELECT n = 2 FROM c
-- session client x2
again: LOOP
  BEGIN;
  SELECT n, version INTO @n, @v FROM c WHERE id = 1;
  UPDATE c SET n = @n + 1, version = version + 1 WHERE id = 1 AND version = @v;
  IF ROW_COUNT() = 1 THEN COMMIT; LEAVE again; END IF;
  ROLLBACK;
END LOOP;
`
	for text, want := range map[string]result.Verdict{loop: result.Holds, strings.Replace(loop, " AND version = @v", "", 1): result.Violated} {
		if got := checkProgram(t, versionedCounter+text).Properties[0].Verdict; got != want {
			t.Errorf("got %s, want %s for\n%s", got, want, text)
		}
	}
}

const dumpedPrograms = `
CREATE TABLE item (id INT PRIMARY KEY, stock INT, KEY (stock));
CREATE TABLE sale (id INT AUTO_INCREMENT PRIMARY KEY, item INT);
INSERT INTO item VALUES (1, 1);
DELIMITER ;;
/*!50003 CREATE*/ /*!50017 DEFINER=root@localhost*/ /*!50003 TRIGGER sold AFTER INSERT ON sale FOR EACH ROW BEGIN
  UPDATE item SET stock = stock - 1 WHERE id = NEW.item;
END */;;
CREATE DEFINER=root@localhost PROCEDURE sell()
BEGIN
  DECLARE k INT;
  SELECT id INTO k FROM item WHERE stock > 0 LIMIT 1;
  IF k THEN INSERT INTO sale (item) VALUES (k); END IF;
END ;;
DELIMITER ;
-- invariant: SELECT MIN(stock) >= 0 FROM item
-- check: invariant
-- plans: all
-- session buyer x2
CALL sell();
`

func TestAReportShowsTheStatementsAndPlansOfPrograms(t *testing.T) {
	found := checkProgram(t, dumpedPrograms)
	broken := found.Properties[0]
	if broken.Verdict != result.Violated {
		t.Fatalf("the invariant %s", broken.Verdict)
	}
	const fired = "trigger sold, line 7: UPDATE item SET stock = stock - 1 WHERE id = NEW.item"
	if !slices.ContainsFunc(broken.Run.Events, func(e result.Event) bool { return e.Kind == result.Runs && e.Text == fired }) {
		t.Errorf("no event says %q: %+v", fired, broken.Run.Events)
	}
	if len(found.Plans) != 2 || found.Plans[0].Line != 7 || found.Plans[1].Index != "stock" {
		t.Errorf("the plans are %+v", found.Plans)
	}
	if len(found.Warnings) != 1 || !strings.HasPrefix(found.Warnings[0], "program.sql:12:3: only the plan assumed") {
		t.Errorf("the warnings are %q", found.Warnings)
	}
}

func TestAPhantomIsFoundInsideAProcedure(t *testing.T) {
	found := checkProgram(t, `
CREATE TABLE t (id INT PRIMARY KEY);
CREATE PROCEDURE twice() BEGIN
  START TRANSACTION;
  SET @i = 0;
  WHILE @i < 2 DO SELECT COUNT(*) INTO @n FROM t WHERE id > 0; SET @i = @i + 1; END WHILE;
  COMMIT;
END;
-- isolation: rc
-- check: phantom-free
A: CALL twice();
B: INSERT INTO t VALUES (1);
`)
	p := found.Properties[0]
	if p.Verdict != result.Violated || !strings.Contains(p.Run.Findings[0].Edges[0].Why, "A's SELECT in procedure twice did not find") {
		t.Errorf("%s, with %+v", p.Verdict, p.Run)
	}
}
