package live

import (
	"strings"
	"testing"

	"github.com/nextkey-go/nextkey/internal/live/livetest"
)

// dump has what mysqldump writes with its options for routines, events, replication and tablespaces.
var dump = strings.ReplaceAll(`SET @MYSQLDUMP_TEMP_LOG_BIN = @@SESSION.SQL_LOG_BIN;
SET @@SESSION.SQL_LOG_BIN= 0;
SET @@GLOBAL.GTID_PURGED=/*!80000 '+'*/ '3e11fa47-71ca-11e1-9e33-c80aa9429562:1-5';
CHANGE MASTER TO MASTER_LOG_FILE='binlog.000002', MASTER_LOG_POS=157;
CREATE TABLESPACE ~hot~ ADD DATAFILE 'hot.ibd' ENGINE=InnoDB;
CREATE TABLE ~t~ (~id~ int NOT NULL, ~tablespace~ int, PRIMARY KEY (~id~)) /*!50100 TABLESPACE ~hot~ */ ENGINE=InnoDB;
CREATE TABLE ~log~ (~id~ int) ENGINE=InnoDB DATA DIRECTORY='/mnt/slow/';
INSERT INTO ~t~ VALUES (1,1);
DELIMITER ;;
/*!50003 CREATE*/ /*!50017 DEFINER=~dba~@~%~*/ /*!50003 TRIGGER ~stamp~ BEFORE INSERT ON ~log~ FOR EACH ROW SET NEW.id = 1 */;;
DELIMITER ;
/*!50106 DROP EVENT IF EXISTS ~nightly~ */;
/*!50003 DROP FUNCTION IF EXISTS ~twice~ */;
/*!50003 DROP PROCEDURE IF EXISTS ~tidy~ */;
DELIMITER ;;
CREATE DEFINER=~dba~@~%~ FUNCTION ~twice~(n INT) RETURNS int DETERMINISTIC BEGIN RETURN 2 * n; END ;;
DELIMITER ;
/*!50001 DROP VIEW IF EXISTS ~ids~*/;
/*!50001 CREATE ALGORITHM=UNDEFINED */
/*!50013 DEFINER=~dba~@~%~ SQL SECURITY DEFINER */
/*!50001 VIEW ~ids~ AS select ~t~.~id~ AS ~id~ from ~t~ */;
CREATE VIEW ~outer~ AS SELECT id FROM ids;
CREATE VIEW ~doubled~ AS SELECT twice(id) FROM t;
SET @@SESSION.SQL_LOG_BIN = @MYSQLDUMP_TEMP_LOG_BIN;
A: SELECT id FROM ~outer~;
`, "~", "`")

func TestADumpLosesWhatTiesItToItsServer(t *testing.T) {
	s := mustParse(t, dump)
	s.Setup = scratchSetUp(s, false)
	must(t, refuseOutside(s))
	for word, kept := range map[string]bool{
		"GTID": false, "MASTER": false, "`hot`": false, "/mnt": false, "`dba`": false, "twice": false, "nightly": false,
		"`tablespace` int": true, "VIEW `ids`": true, "VIEW `outer`": true,
	} {
		if strings.Contains(s.String(), word) != kept {
			t.Errorf("%s should be kept: %v\n%s", word, kept, s)
		}
	}
}

func TestADumpLoads(t *testing.T) {
	livetest.Each(t, func(t *testing.T, _, dsn string) {
		r, err := Replay(t.Context(), mustParse(t, dump), Options{DSN: dsn})
		must(t, err)
		if got := answerAfter(r.Observed.Steps[0].Step, 0); !r.Agrees || got != "(1)" {
			t.Errorf("got %s; difference: %+v", got, r.Difference)
		}
	})
}
