package spec

// ValueRules are the ways in which the engines differ in values and expressions.
type ValueRules struct {
	// Collation is the default of the server, of the connection and of the character set utf8mb4.
	Collation string
	// Unicode9Collations: the utf8mb4_0900 collations exist.
	Unicode9Collations bool
	// JSONIsText: JSON is a LONGTEXT with a check, so it keeps its spelling and compares as text.
	JSONIsText bool

	// MaxScale is the most digits that a DECIMAL has after the point.
	MaxScale int
	// ComparesShownDigits: a quotient is rounded to the digits that it shows before it is compared.
	ComparesShownDigits bool
	// BlankIsNoNumber: reading an empty string as a number is an error in a write.
	BlankIsNoNumber bool
	// TrailingInDecimalError is the error for storing '1x' in a DECIMAL, and TextInDoubleError for 'x' in a DOUBLE.
	TrailingInDecimalError, TextInDoubleError int

	// ZeroDates: the default sql_mode lets a date, or its month or day, be zero.
	ZeroDates bool
	// TruncatesSeconds: digits of a second that a type cannot hold are dropped, not rounded.
	TruncatesSeconds bool
	// ZoneOffsetsInDates: a DATETIME may be written with an offset, such as +02:00.
	ZoneOffsetsInDates bool
	// BadDateComparisonFails: comparing a date with text that is none is error 1525, even in a read.
	BadDateComparisonFails bool
}

var (
	mysql57Value = ValueRules{
		Collation: "utf8mb4_general_ci",
		MaxScale:  30, TrailingInDecimalError: 1366, TextInDoubleError: 1265,
	}
	mysql80Value = ValueRules{
		Collation: "utf8mb4_0900_ai_ci", Unicode9Collations: true,
		MaxScale: 30, TrailingInDecimalError: 1366, TextInDoubleError: 1265,
		ZoneOffsetsInDates: true, BadDateComparisonFails: true,
	}
	mariadbValue = ValueRules{
		Collation: "utf8mb4_general_ci", JSONIsText: true,
		MaxScale: 38, ComparesShownDigits: true, BlankIsNoNumber: true, TrailingInDecimalError: 1265, TextInDoubleError: 1366,
		ZeroDates: true, TruncatesSeconds: true,
	}
)
