package parse

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/spec"
	"github.com/nextkey-go/nextkey/spec/dialect"
)

// Reach reports whether a statement, sent to a real server, could touch anything outside the scratch
// database and its own session, and if so why, as a phrase that starts with a verb. Whatever it does not
// know to stay inside counts as outside. Functions are the names, in lower case, that the caller knows to be no
// loadable function's, and so at most a stored function's.
func Reach(text source.Text, functions ...string) (reason string, outside bool) {
	// Each version in a version comment makes another reading of the text.
	versions := []int{0}
	for _, mark := range versionMarks.FindAllStringSubmatch(text.SQL, -1) {
		version, _ := strconv.Atoi(mark[1])
		if version != neverVersion && !slices.Contains(versions, version) {
			versions = append(versions, version)
		}
		if len(mark[1]) > 5 && version != neverVersion && !strings.Contains(mark[0], "M") {
			return "has a version comment that servers read differently", true
		}
	}
	if len(versions) > 16 {
		return "has too many version comments to check", true
	}
	for _, version := range versions {
		for _, mariadb := range []bool{false, true} {
			rules := dialect.SchemaRules{Version: version, MariaDBComments: mariadb, NoWait: true, WaitSeconds: true, LockOf: true}
			if reason := (reachCheck{functions}).reach(NewReader(text, &spec.Profile{Schema: rules})); reason != "" {
				return reason, true
			}
		}
	}
	return "", false
}

var versionMarks = regexp.MustCompile(`/\*M?!(\d{5,6})`)

// neverVersion marks the first line of a MariaDB dump, which is for the client.
const neverVersion = 999999

// reachCheck's methods return why something reaches outside the scratch database, or nothing if it doesn't.
type reachCheck struct {
	functions []string // the scratch database's own
}

func (c reachCheck) reach(r *Reader) string {
	if r.err != nil {
		return unreadable
	}
	if r.Accept("CREATE TRIGGER", "CREATE PROCEDURE", "CREATE FUNCTION", "CREATE OR REPLACE TRIGGER", "CREATE OR REPLACE PROCEDURE") {
		return c.reachOfProgram(r)
	}
	if reason := reachOfTokens(r.tokens); reason != "" {
		return reason
	}
	switch {
	case r.Done(), r.Sees("COMMIT", "ROLLBACK", "START TRANSACTION", "SAVEPOINT", "RELEASE SAVEPOINT", "UNLOCK TABLES", "UNLOCK TABLE"):
		return ""
	case r.Accept("BEGIN WORK", "BEGIN") && r.Done():
		return ""
	case r.at > 0:
		return "is a compound statement"
	case r.Sees("SELECT", "INSERT", "REPLACE", "UPDATE", "DELETE", "DO", "WITH", "("):
		return c.reachOfTree(r, r.Query().AST)
	case r.Accept("CALL"):
		return c.reachOfCall(r)
	case r.Accept("DROP FUNCTION IF EXISTS", "DROP FUNCTION"):
		return cmp.Or(c.reachOfFunction(r.Peek().Text), c.reachOfDefinition(r))
	case r.Accept("SET"):
		return c.reachOfSet(r)
	case r.Sees("LOCK TABLE", "LOCK TABLES", "CREATE TABLE", "CREATE OR REPLACE TABLE", "CREATE INDEX", "CREATE UNIQUE INDEX",
		"CREATE FULLTEXT INDEX", "CREATE SPATIAL INDEX", "ALTER TABLE", "DROP TABLE", "DROP TABLES", "DROP INDEX",
		"DROP VIEW", "DROP TRIGGER", "DROP PROCEDURE", "CREATE TEMPORARY TABLE", "DROP TEMPORARY TABLE",
		"RENAME TABLE", "TRUNCATE", "ANALYZE TABLE"):
		return c.reachOfDefinition(r)
	case r.Sees("CREATE VIEW", "CREATE OR REPLACE VIEW", "CREATE ALGORITHM", "CREATE OR REPLACE ALGORITHM", "CREATE SQL SECURITY"):
		return c.reachOfView(r)
	case r.Sees("USE"):
		return "switches to another schema"
	case r.Sees("FLUSH TABLES WITH READ LOCK", "FLUSH TABLE WITH READ LOCK"):
		return "takes the global read lock"
	}
	return fmt.Sprintf("starts with %.40q, and is not known to stay in one database", r.Peek().Text+" "+r.Ahead(1).Text)
}

const unreadable = "cannot be parsed"

func reachOfTokens(tokens []Token) string {
	for i, t := range tokens {
		called := i+1 < len(tokens) && tokens[i+1].Is("(")
		switch name := strings.ToLower(t.Text); {
		case t.Is(";"):
			return "is more than one statement"
		case t.Is("OUTFILE", "DUMPFILE"), called && name == "load_file":
			return "uses a file of the server"
		case called && slices.Contains([]string{"get_lock", "release_lock", "release_all_locks"}, name):
			return "uses a named lock, which the whole server shares"
		case called && slices.Contains([]string{"nextval", "setval", "lastval"}, name):
			return "uses a sequence"
		case t.Kind == Variable && savedByDump(t) && (!tokens[0].Is("SET") || i+1 < len(tokens) && tokens[i+1].Is(":=")):
			return "uses a variable in which a dump saves a setting"
		case t.Is(".") && i+2 < len(tokens) && tokens[i+2].Is("."):
			return namesSchema(tokens[max(i-1, 0)].Text)
		}
	}
	return ""
}

func namesSchema(name string) string { return fmt.Sprintf("names the schema %.64q", name) }

func (c reachCheck) reachOfTree(r *Reader, tree sqlparser.SQLNode) string {
	if r.Err() != nil {
		return unreadable
	}
	for _, table := range Nodes[sqlparser.TableName](tree) {
		if !table.Qualifier.IsEmpty() {
			return namesSchema(table.Qualifier.String())
		}
	}
	for _, call := range Nodes[*sqlparser.FuncExpr](tree) {
		if !call.Qualifier.IsEmpty() {
			return namesSchema(call.Qualifier.String())
		}
		if reason := c.reachOfFunction(call.Name.String()); reason != "" {
			return reason
		}
	}
	return ""
}

func (c reachCheck) reachOfFunction(name string) string {
	if lower := strings.ToLower(name); slices.Contains(pureFunctions, lower) || slices.Contains(c.functions, lower) {
		return ""
	}
	return fmt.Sprintf("names the function %.64q, which is not known to stay in one database", name)
}

// pureFunctions are the built-in functions that vitess has no node of their own for. Any other name could be
// a loadable function, which can do anything.
var pureFunctions = strings.Fields(`abs acos adddate addtime ascii asin atan atan2 bin bin_to_uuid bit_count bit_length
	ceil ceiling char_length character_length coalesce concat concat_ws connection_id conv convert_tz cos cot crc32
	curdate current_date current_time current_user curtime database date date_format datediff day dayname dayofmonth
	dayofweek dayofyear degrees elt exp export_set field find_in_set floor format found_rows from_base64 from_days
	from_unixtime greatest hex hour if ifnull inet6_aton inet6_ntoa inet_aton inet_ntoa instr isnull last_day
	last_insert_id lcase least left length ln log log10 log2 lower lpad make_set makedate maketime
	mbrcontains mbrdisjoint mbrequals mbrintersects mbroverlaps mbrtouches mbrwithin md5 microsecond mid
	minute mod month monthname nullif nvl oct octet_length ord period_add period_diff pi pow power quarter quote radians
	rand repeat replace reverse right round row_count rpad schema sec_to_time second sha sha1 sha2 sign sin sleep soundex
	space sqrt str_to_date strcmp subdate substring_index subtime tan time time_format time_to_sec timediff timestamp
	to_base64 to_days to_seconds truncate ucase unhex unix_timestamp upper user utc_date uuid uuid_short uuid_to_bin
	version week weekday weekofyear year yearweek`)

func (c reachCheck) reachOfSet(r *Reader) string {
	if r.Accept("TRANSACTION", "SESSION TRANSACTION", "LOCAL TRANSACTION") {
		return ""
	}
	for more := true; more; more = r.Accept(",") {
		r.Accept("SESSION", "LOCAL")
		if strings.EqualFold(r.Peek().Text, "NEW") && r.Ahead(1).Is(".") { // a trigger's row
			r.Next()
			r.Next()
		}
		target := r.Next()
		scope, name, scoped := strings.Cut(strings.ToLower(target.Text), ".")
		if !scoped {
			name = scope
		}
		assigns := r.Accept("=", ":=")
		value := r.Until(",")
		switch {
		case target.Is("GLOBAL", "PERSIST", "PERSIST_ONLY"), target.Kind == Setting && scoped && scope != "session" && scope != "local":
			return "changes a global setting"
		case target.Is("PASSWORD") || !assigns && !target.Is("NAMES", "CHARSET", "CHARACTER"):
			return fmt.Sprintf("is SET %.40s, which is not known to stay in one session", strings.ToUpper(target.Text))
		case target.Kind != Variable && (strings.Contains(name, "gtid") || strings.HasPrefix(name, "debug") || name == "server_id"):
			return fmt.Sprintf("sets %.64q, which bears on the whole server", name)
		case target.Kind != Variable && changesLexing(name, value):
			return "changes how the server splits later statements, which then cannot be checked"
		case target.Kind == Variable && savedByDump(target) && (len(value) != 1 || !lexingSettings.MatchString(value[0].String())):
			return "gives another value to a variable in which a dump saves a setting"
		case assigns && len(value) > 1:
			if reason := c.reachOfTree(r, r.Expr(value)); reason != "" {
				return reason
			}
		}
	}
	if r.Finish() != nil {
		return unreadable
	}
	return ""
}

var lexingSettings = regexp.MustCompile(`(?i)^@@(session\.)?(sql_mode|character_set_client)$`)

var otherLexing = regexp.MustCompile(`(?i)ansi|backslash|oracle|mssql|db2|maxdb|postgresql|big5|cp932|gbk|gb18030|sjis|^\d+$`)

// changesLexing reports whether a setting could make a quote or a backslash mean something else. A value
// that is put back from a user variable, as a dump does, passes only under the dump's own names.
func changesLexing(name string, value []Token) bool {
	if !slices.Contains([]string{"sql_mode", "names", "charset", "character", "character_set_client"}, name) {
		return false
	}
	var text strings.Builder
	for _, t := range value {
		switch {
		case t.Kind == Variable && len(value) == 1 && savedByDump(t):
		case t.Kind == Variable, t.Kind == Number, t.Kind != String && len(value) > 1 && name == "sql_mode" &&
			!t.Is("CONCAT", "(", ",", ")") && !strings.HasSuffix(strings.ToLower(t.Text), "sql_mode"):
			return true
		case t.Kind == String || len(value) == 1 || name != "sql_mode":
			text.WriteString(t.Text)
		}
	}
	return otherLexing.MatchString(text.String())
}

func savedByDump(variable Token) bool {
	return slices.Contains([]string{"old_sql_mode", "saved_sql_mode", "old_character_set_client", "saved_cs_client"}, strings.ToLower(variable.Text))
}

func (c reachCheck) reachOfDefinition(r *Reader) string {
	for last := (Token{}); !r.Done(); last = r.Next() {
		switch {
		case r.Sees("."):
			return namesSchema(last.Text)
		case r.Sees("DATA DIRECTORY", "INDEX DIRECTORY", "TABLESPACE"):
			return "uses a file of the server"
		case r.Sees("SELECT", "( SELECT"):
			return c.reachOfTree(r, r.Query().AST)
		case last.Is("ENGINE") && (r.Accept("=") || !r.Sees(",", ")") && !isTypeName(r.Peek())):
			if engine := strings.ToLower(r.Peek().Text); engine != "innodb" && engine != "myisam" && engine != "memory" && engine != "aria" {
				return fmt.Sprintf("uses the storage engine %.64q", r.Peek().Text)
			}
		}
	}
	return ""
}

func (c reachCheck) reachOfView(r *Reader) string {
	r.Until("VIEW", "DEFINER")
	if r.Accept("DEFINER") && r.Sees("=") {
		return "acts for another account"
	}
	r.Until("VIEW")
	if reason := c.reachOfDefinition(r.over(r.Until("AS"))); reason != "" {
		return reason
	}
	r.Expect("AS")
	query := r.Rest()
	for _, ending := range []string{"OPTION", "CHECK", "CASCADED", "LOCAL", "WITH"} {
		if n := len(query); n > 0 && query[n-1].Is(ending) {
			query = query[:n-1]
		}
	}
	return c.reachOfTree(r, r.query(query).AST)
}

// isTypeName tells a column named engine from the table option.
func isTypeName(t Token) bool {
	return t.Kind == Word && reserved(t.Text) || t.Is("TEXT", "ENUM", "JSON")
}
