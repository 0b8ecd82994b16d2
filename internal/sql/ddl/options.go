package ddl

import (
	"cmp"
	"errors"
	"strings"

	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/sql/parse"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// tableOptions are the options that do not go straight into a definition.
type tableOptions struct {
	charset, collation parse.Token
	rebuilds, recounts bool
}

// Options with no bearing on rows or locks. Changing one of the first kind makes the table anew.
var (
	layoutOptions = []string{"ROW_FORMAT", "KEY_BLOCK_SIZE", "PAGE_COMPRESSED", "ENCRYPTED", "ENCRYPTION", "TABLESPACE"}
	idleOptions   = []string{
		"AUTOEXTEND_SIZE", "AVG_ROW_LENGTH", "CHECKSUM", "COMMENT", "COMPRESSION", "CONNECTION", "DATA DIRECTORY",
		"DELAY_KEY_WRITE", "ENCRYPTION_KEY_ID", "ENGINE_ATTRIBUTE", "INDEX DIRECTORY", "INSERT_METHOD", "MAX_ROWS",
		"MIN_ROWS", "PACK_KEYS", "PAGE_CHECKSUM", "PAGE_COMPRESSION_LEVEL", "PASSWORD", "SECONDARY_ENGINE",
		"SECONDARY_ENGINE_ATTRIBUTE", "STATS_AUTO_RECALC", "STATS_PERSISTENT", "STATS_SAMPLE_PAGES", "STORAGE",
		"TABLE_CHECKSUM", "TRANSACTIONAL",
	}
)

// tableOption takes one option of CREATE TABLE or ALTER TABLE, if one comes next.
func (e *editor) tableOption(d *draft, options *tableOptions) bool {
	switch at := e.Peek(); {
	case e.collationOption(options):
	case e.Accept("ENGINE"):
		options.rebuilds, d.Engine = true, nil
		if engine := e.optionValue().Text; !strings.EqualFold(engine, "InnoDB") {
			d.Engine = refusal(e.Pos(at), "the storage engine %s of table %s", engine, d.Name)
		}
	case e.Accept("AUTO_INCREMENT"):
		e.Accept("=")
		d.AutoStart, options.recounts = max(e.Uint(64), 1), true
	case e.Accept(layoutOptions...):
		options.rebuilds = true
		e.optionValue()
	case e.Accept(idleOptions...):
		e.optionValue()
	case at.Kind == parse.Name && e.Ahead(1).Is("="): // MariaDB prints an engine's own options in backticks
		e.Next()
		e.optionValue()
	case e.Accept("UNION =", "UNION"):
		e.Group()
	case e.Accept("WITH SYSTEM VERSIONING"):
		d.Unmodelled = refusal(e.Pos(at), "the system versioning of table %s", d.Name)
	case e.Accept("PARTITION BY"):
		d.Partitions = refusal(e.Pos(at), "the partitioning of table %s", d.Name)
		e.Until("SELECT", "AS")
	default:
		return false
	}
	return true
}

func (e *editor) optionValue() parse.Token {
	e.Accept("=")
	return e.Value("the option's value")
}

func (e *editor) collationOption(options *tableOptions) bool {
	switch {
	case e.Accept("DEFAULT CHARACTER SET", "DEFAULT CHARSET", "CHARACTER SET", "CHAR SET", "CHARSET"):
		options.charset = e.optionValue()
	case e.Accept("DEFAULT COLLATE", "COLLATE"):
		options.collation = e.optionValue()
	default:
		return false
	}
	return true
}

// applyCollation sets a table's default collation.
func (e *editor) applyCollation(d *draft, options tableOptions) {
	at := cmp.Or(options.collation, options.charset)
	if options.charset.Is("DEFAULT") {
		d.Collation, options.charset = e.databaseCollation(), parse.Token{}
	}
	if options.collation.Is("DEFAULT") {
		options.collation = parse.Token{}
	}
	collation, err := value.FindCollation(options.charset.Text, options.collation.Text, d.Collation, &e.Profile.Values)
	if err != nil {
		d.Unmodelled = cmp.Or(d.Unmodelled, e.postpone(e.Pos(at), err))
		collation, _ = value.FindCollation("utf8mb4", "utf8mb4_bin", nil, &e.Profile.Values)
	}
	d.Collation = collation
}

// postpone returns a refusal with its place, to be raised by a statement that it affects.
// Any other error fails this statement.
func (e *editor) postpone(pos source.Pos, err error) error {
	if refused, ok := errors.AsType[*sqlerr.Refusal](err); ok {
		return &source.Error{Pos: pos, Err: refused}
	}
	if err != nil {
		e.failAt(pos, err)
	}
	return nil
}
