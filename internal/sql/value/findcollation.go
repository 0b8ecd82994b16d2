package value

import (
	"maps"
	"slices"
	"strings"
	"unicode/utf8"

	"vitess.io/vitess/go/mysql/collations"
	"vitess.io/vitess/go/mysql/collations/colldata"

	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/spec/dialect"
)

var (
	knownCollations                = collations.MySQL8()
	collationByID, collationByName = loadCollations()

	// Binary is the collation of BINARY, VARBINARY and BLOB: bytes, not characters.
	Binary = collationByName["binary"]

	jsonCollation = collationByName["utf8mb4_bin"]
	// printedCollation is that of a date or a number that became text where no connection is known.
	printedCollation = collationByName["utf8mb4_general_ci"]
)

// borrowed are collations that vitess lacks, each with one whose weights serve.
var borrowed = map[string]string{
	"gbk_chinese_ci": "gb2312_chinese_ci", "gbk_bin": "gb2312_bin", // for ASCII only
	"utf8mb4_general_nopad_ci": "utf8mb4_general_ci", "utf8mb4_nopad_bin": "utf8mb4_bin",
	"utf8mb4_unicode_nopad_ci": "utf8mb4_unicode_ci", "utf8mb4_unicode_520_nopad_ci": "utf8mb4_unicode_520_ci",
	"utf8mb4_uca1400_ai_ci": "utf8mb4_0900_ai_ci", "utf8mb4_uca1400_nopad_ai_ci": "utf8mb4_0900_ai_ci",
}

func loadCollations() ([]*Collation, map[string]*Collation) {
	byID, byName := make([]*Collation, 512), map[string]*Collation{}
	for _, weights := range colldata.All(knownCollations) {
		c := newCollation(uint16(weights.ID()), weights.Name(), weights)
		byID[c.id], byName[c.name] = c, c
	}
	for _, name := range slices.Sorted(maps.Keys(borrowed)) {
		c := newCollation(uint16(len(byID)), name, byName[borrowed[name]].weights)
		byID, byName[name] = append(byID, c), c
	}
	return byID, byName
}

func newCollation(id uint16, name string, weights colldata.Collation) *Collation {
	native := name == "binary" || strings.HasPrefix(name, "utf8")
	return &Collation{
		id: id, name: name, charset: weights.Charset(), weights: weights,
		padSpace:  name != "binary" && !strings.Contains(name, "_0900_") && !strings.Contains(name, "_nopad_"),
		bytewise:  native && weights.IsBinary(),
		transcode: !native,
	}
}

var rankedCollations = []string{
	"utf8mb4_0900_ai_ci", "utf8mb4_general_ci", "utf8mb4_unicode_ci", "utf8mb4_unicode_520_ci",
	"utf8mb3_general_ci", "utf8mb3_unicode_ci", "latin1_swedish_ci",
}

// inUse readies a collation for fast comparisons. Doing so for all at start-up would take milliseconds.
func (c *Collation) inUse() *Collation {
	if c.ranks.Load() == nil && slices.Contains(rankedCollations, c.name) {
		c.ranks.Store(c.rankASCII())
	}
	return c
}

// rankASCII gives each printable character its place in the order, from 1.
func (c *Collation) rankASCII() *[utf8.RuneSelf]uint8 {
	var ranks [utf8.RuneSelf]uint8
	var chars []string
	for char := ' '; char <= '~'; char++ {
		chars = append(chars, string(char))
	}
	slices.SortFunc(chars, c.Compare)
	for i, char := range chars {
		ranks[char[0]] = uint8(i + 1)
		if i > 0 && c.Compare(chars[i-1], char) == 0 {
			ranks[char[0]] = ranks[chars[i-1][0]]
		}
	}
	return &ranks
}

// DefaultCollation returns the collation of the server and of its connections.
func DefaultCollation(rules *dialect.ValueRules) *Collation {
	return collationByName[rules.Collation].inUse()
}

// FindCollation resolves CHARACTER SET and COLLATE clauses. Either may be empty; if both are, it returns inherited.
func FindCollation(charset, collation string, inherited *Collation, rules *dialect.ValueRules) (*Collation, error) {
	charset, collation = strings.ToLower(Unquote(charset)), strings.ToLower(Unquote(collation))
	if charset == "utf8" {
		charset = "utf8mb3"
	}
	switch {
	case collation != "":
	case charset == "":
		return inherited, nil
	case charset == "utf8mb4":
		return DefaultCollation(rules), nil
	case charset == "gbk":
		collation = "gbk_chinese_ci"
	default:
		if id := knownCollations.DefaultCollationForCharset(charset); collationByID[id] != nil {
			return collationByID[id].inUse(), nil
		}
		return nil, sqlerr.Refuse("the character set %s", charset)
	}
	c := collationByName[strings.Replace(collation, "utf8_", "utf8mb3_", 1)]
	switch {
	case c == nil, borrowed[c.name] != "" && c.Charset() == "utf8mb4" && !rules.MariaDBCollations:
		return nil, sqlerr.Refuse("the collation %s", collation)
	case strings.Contains(c.name, "_0900_") && !rules.Unicode9Collations:
		return nil, sqlerr.New(1273, "Unknown collation: '%s'", collation)
	case charset != "" && charset != c.Charset():
		return nil, sqlerr.New(1253, "COLLATION '%s' is not valid for CHARACTER SET '%s'", collation, charset)
	}
	return c.inUse(), nil
}
