package dialect

// ValueRules are the ways in which the engines differ in values and expressions.
type ValueRules struct {
	// Collation is the default of the server, of the connection and of the character set utf8mb4.
	Collation string
	// Unicode9Collations: the utf8mb4_0900 collations exist.
	Unicode9Collations bool
	// MariaDBCollations: the nopad and uca1400 collations exist.
	MariaDBCollations bool
	// JSONIsText: JSON is a LONGTEXT with a check, so it keeps its spelling and compares as text.
	JSONIsText bool
	// JSONKeepsFirstKey: of an object's members with one key, the first stays. Otherwise the last does.
	JSONKeepsFirstKey bool
	// JSONDropsZeroFraction: the JSON number 2.0 is printed as 2.
	JSONDropsZeroFraction bool
	// QuotedHexIsText: x'41' is never the number 65, as 0x41 can be.
	QuotedHexIsText bool
	// JSONIsTrueUnlessZero: as a condition, all JSON but the number 0 is true, even false and null.
	// IF and CASE still read it as a number.
	JSONIsTrueUnlessZero bool
	// IgnoredNullIsFirstMember: IGNORE turns a NULL for a NOT NULL ENUM into its first member, not into an empty string.
	IgnoredNullIsFirstMember bool

	// TypesParameters: a prepared statement's parameter has the type of what it is compared or computed with, and text
	// is cast to that. In ORDER BY it is no column's number, and in LIMIT it must not be a DOUBLE or negative.
	TypesParameters bool

	// Timestamp is the moment at which the clock stands, in seconds since 1970. Zero means the start of 2025.
	Timestamp int64

	// MaxScale is the most digits that a DECIMAL has after the point.
	MaxScale int
	// ComparesShownDigits: a quotient is rounded to the digits that it shows before it is compared.
	ComparesShownDigits bool
	// NoNegativeZero: arithmetic on doubles gives 0 where IEEE 754 gives -0.
	NoNegativeZero bool
	// BlankIsNoNumber: reading an empty string as a number is an error in a write.
	BlankIsNoNumber bool
	// BadNumberComparisonFails: a write whose search compares a column of numbers with constant text that is no number
	// fails before any row is read.
	BadNumberComparisonFails bool
	// BadNumberListFails: the same for an IN list that is all text.
	BadNumberListFails bool
	// TrailingInDecimalError is the error for storing '1x' in a DECIMAL, and TextInDoubleError for 'x' in a DOUBLE.
	TrailingInDecimalError, TextInDoubleError int
	// CastsJudgeTextBySource: in a write, a CAST to DECIMAL of text that is no number is error 1366 unless the text is
	// a literal, and what follows a number counts only in a column's or a literal's text.
	CastsJudgeTextBySource bool
	// CastsPassLiteralTails: it does not count in a literal's either.
	CastsPassLiteralTails bool
	// TrustsOmittedDefaults: a column that an INSERT leaves out gets its default, even a date that sql_mode forbids.
	TrustsOmittedDefaults bool
	// WrongValueIsDataException: error 1366 has the SQLSTATE 22007, and not the general HY000.
	WrongValueIsDataException bool

	// ZeroDates: the default sql_mode lets a date, or its month or day, be zero.
	ZeroDates bool
	// TruncatesSeconds: digits of a second that a type cannot hold are dropped, not rounded.
	TruncatesSeconds bool
	// ZoneOffsetsInDates: a DATETIME may be written with an offset, such as +02:00.
	ZoneOffsetsInDates bool
	// DatesBeatNumbers: a number is read as a date when compared with any date, not just with a column of dates.
	DatesBeatNumbers bool
	// BadDateComparisonFails: comparing a date with constant text that is none fails before any row is read, even in
	// a SELECT. In BETWEEN, IN and CASE, or if it is not constant, such text is the zero date.
	BadDateComparisonFails bool
	// BadDateComparisonFailsWrites: it does so in a strict write alone.
	BadDateComparisonFailsWrites bool
	// BadDateComparesAsText: a date is compared as text with a literal that is none, and not with the zero date.
	BadDateComparesAsText bool
	// CastsNeedWholeDates: CAST, DATE() and TIMESTAMP() reject a month or a day of zero.
	CastsNeedWholeDates bool
	// DaysMakeTimesDates: a TIME plus an interval of days or more is a DATETIME, counted from today.
	DaysMakeTimesDates bool
	// ScansBareTimes: STR_TO_DATE reads a time without a date, although zero dates are forbidden.
	ScansBareTimes bool
	// VariablesBringFullFraction: a date in a user variable has six digits of a second, whatever its text shows.
	VariablesBringFullFraction bool

	// MissingFunctions are functions of another engine, which are error 1305 on this one.
	MissingFunctions []string
	// Variables are the system variables that a statement can read.
	Variables Variables
	// MissingSettings are system variables of another engine, which are error 1193 on this one.
	MissingSettings []string
	// MissingCasts are the types that CAST does not know.
	MissingCasts []string
	// BranchesShareScale: IF and CASE show each DECIMAL branch with the most digits that any has.
	BranchesShareScale bool
	// ChosenFloatIsDouble: IF, COALESCE, MAX and the like show a FLOAT with a DOUBLE's digits.
	ChosenFloatIsDouble bool
	// LiteralsKeepFloat: a choice between a FLOAT and an integer literal is a FLOAT.
	LiteralsKeepFloat bool
	// ExtremaPreferText: GREATEST and LEAST compare a mix of numbers and text as text.
	ExtremaPreferText bool
	// ExtremaKeepBits: MIN and MAX of a BIT are a BIT, not an integer.
	ExtremaKeepBits bool
	// RoundFixesDoubles: ROUND(x, 2) of a DOUBLE shows two digits, zeros too, and CEIL and FLOOR show none.
	RoundFixesDoubles bool
	// RoundAddsNoDigits: ROUND and TRUNCATE keep at most the digits that a DECIMAL shows.
	RoundAddsNoDigits bool
	// SubjectDecidesCollation: REPLACE, LOCATE and the like convert their other arguments to the collation of the
	// text that they work on.
	SubjectDecidesCollation bool
	// EmptyEscapeIsNone: LIKE ... ESCAPE '' has no escape character. Otherwise it has the backslash.
	EmptyEscapeIsNone bool
	// BitOperatorsOnBytes: bit operators work on whole binary strings.
	BitOperatorsOnBytes bool
	// PosixRegexp: REGEXP has POSIX's syntax and matches bytes, not characters.
	PosixRegexp bool
	// UnicodeRegexp: REGEXP has ICU's syntax, and fails for bytes on one side and text on the other.
	UnicodeRegexp bool
	// ConvWarns: CONV, BIN and OCT of text that starts with no digit are errors in a write.
	ConvWarns bool
	// DecodingWarns: UNHEX and INET_ATON of bad text are errors in a write.
	DecodingWarns bool
	// TextKeepsItsFraction: FROM_UNIXTIME and intervals give text's own digits of a second, not always six.
	TextKeepsItsFraction bool
	// TimeToSecKeepsFraction: TIME_TO_SEC gives a DECIMAL for a time with a fraction.
	TimeToSecKeepsFraction bool
	// UnixTimeOutOfRangeIsNull: UNIX_TIMESTAMP gives NULL, not 0, for what it cannot convert.
	UnixTimeOutOfRangeIsNull bool
	// LastUnixTime is the last second that UNIX_TIMESTAMP and FROM_UNIXTIME know.
	LastUnixTime int64
	// LogarithmError is a write's error for the logarithm of a number that has none.
	LogarithmError int
	// LooseGeometry: MBRContains takes in a rectangle's edge, MBRTouches tests the shapes themselves, and
	// text that is no shape gives NULL and not error 3037.
	LooseGeometry bool
	// ShapeError is the error for a shape of another kind than its column's, and NullShapeError that for a missing one.
	ShapeError, NullShapeError int
	// ColumnsFixSRID: a spatial column may declare its reference system, and its index is searched only if it does.
	ColumnsFixSRID bool
	// GroupConcatBytes is group_concat_max_len.
	GroupConcatBytes int
}

var (
	mysql57Value = ValueRules{
		Variables:              variablesOf(mysql57Column),
		CastsJudgeTextBySource: true, CastsPassLiteralTails: true,
		Collation:         "utf8mb4_general_ci",
		JSONKeepsFirstKey: true, JSONDropsZeroFraction: true, BadDateComparesAsText: true, ChosenFloatIsDouble: true,
		MaxScale: 30, TrailingInDecimalError: 1366, TextInDoubleError: 1265,
		BadNumberListFails: true, BadDateComparisonFailsWrites: true,
		MissingFunctions:  []string{"uuid_to_bin", "bin_to_uuid", "is_uuid", "regexp_like"},
		MissingCasts:      []string{"float", "double", "real"},
		RoundFixesDoubles: true, PosixRegexp: true, DecodingWarns: true,
		ShapeError: 1416, NullShapeError: 1048,
		LastUnixTime: 1<<31 - 1, LogarithmError: 3020, GroupConcatBytes: 1024,
	}
	mysql80Value = ValueRules{
		Variables:              variablesOf(mysql80Column),
		CastsJudgeTextBySource: true, TrustsOmittedDefaults: true,
		Collation: "utf8mb4_0900_ai_ci", Unicode9Collations: true, TypesParameters: true, JSONIsTrueUnlessZero: true,
		MaxScale: 30, TrailingInDecimalError: 1366, TextInDoubleError: 1265,
		BadNumberComparisonFails: true, BadNumberListFails: true,
		ZoneOffsetsInDates: true, BadDateComparisonFails: true, CastsNeedWholeDates: true,
		DaysMakeTimesDates: true, ScansBareTimes: true, VariablesBringFullFraction: true,
		LiteralsKeepFloat: true, ExtremaPreferText: true, ExtremaKeepBits: true, RoundAddsNoDigits: true,
		SubjectDecidesCollation: true, EmptyEscapeIsNone: true,
		BitOperatorsOnBytes: true, UnicodeRegexp: true, ConvWarns: true, DecodingWarns: true,
		MissingSettings: []string{
			"tx_isolation", "tx_read_only", "query_cache_type", "storage_engine", "max_statement_time", "check_constraint_checks",
			"binlog_annotate_row_events", "gtid_domain_id", "gtid_seq_no", "gtid_slave_pos", "note_verbosity",
		},
		ShapeError: 1416, NullShapeError: 3673, ColumnsFixSRID: true,
		LastUnixTime: 32536771199, LogarithmError: 3020, GroupConcatBytes: 1024,
	}
	mariadbValue = ValueRules{
		Variables: variablesOf(mariadbColumn),
		Collation: "utf8mb4_general_ci", MariaDBCollations: true,
		JSONIsText: true, QuotedHexIsText: true, IgnoredNullIsFirstMember: true,
		MaxScale: 38, ComparesShownDigits: true, BlankIsNoNumber: true,
		NoNegativeZero: true, TrailingInDecimalError: 1265, TextInDoubleError: 1366, WrongValueIsDataException: true,
		ZeroDates: true, DatesBeatNumbers: true, TruncatesSeconds: true,
		MissingFunctions:   []string{"uuid_to_bin", "bin_to_uuid", "is_uuid", "regexp_like", "any_value", "mbrcovers", "mbrcoveredby"},
		MissingCasts:       []string{"json", "real"},
		BranchesShareScale: true, RoundFixesDoubles: true, TextKeepsItsFraction: true,
		TimeToSecKeepsFraction: true, UnixTimeOutOfRangeIsNull: true,
		ShapeError: 1366, NullShapeError: 1048, LooseGeometry: true,
		LastUnixTime: 1<<31 - 1, LogarithmError: 1365, GroupConcatBytes: 1 << 20,
	}
)
