package parse

import (
	"fmt"
	"slices"
	"strings"

	"vitess.io/vitess/go/vt/sqlparser"
)

// reservedWords are reserved by every engine. A profile lists the further ones of its own.
const reservedWords = " ADD ALL ALTER ANALYZE AND AS ASC BEFORE BETWEEN BIGINT BINARY BLOB BOTH BY CALL CASCADE CASE" +
	" CHANGE CHAR CHARACTER CHECK COLLATE COLUMN CONDITION CONSTRAINT CONTINUE CONVERT CREATE CROSS CURRENT_DATE" +
	" CURRENT_TIME CURRENT_TIMESTAMP CURRENT_USER CURSOR DATABASES DEC DECIMAL DECLARE DEFAULT DELAYED DELETE DESC" +
	" DESCRIBE DISTINCT DISTINCTROW DIV DOUBLE DROP DUAL EACH ELSE ELSEIF EXISTS EXIT EXPLAIN FALSE FETCH FLOAT FOR" +
	" FORCE FOREIGN FROM FULLTEXT GRANT GROUP HAVING HIGH_PRIORITY IF IGNORE IN INDEX INFILE INNER INSERT INT INTEGER" +
	" INTERVAL INTO IS JOIN KEY KEYS KILL LEADING LEAVE LEFT LIKE LIMIT LINES LOAD LOCALTIME LOCALTIMESTAMP LOCK LONG" +
	" LONGBLOB LONGTEXT LOOP LOW_PRIORITY MATCH MEDIUMBLOB MEDIUMINT MEDIUMTEXT MOD NATURAL NOT NULL NUMERIC ON" +
	" OPTIMIZE OR ORDER OUT OUTER OUTFILE PARTITION PRECISION PRIMARY PROCEDURE PURGE RANGE READ REAL REFERENCES" +
	" REGEXP RELEASE RENAME REPEAT REPLACE REQUIRE RESTRICT RETURN REVOKE RIGHT RLIKE SELECT SEPARATOR SET SHOW" +
	" SMALLINT SPATIAL SQL STRAIGHT_JOIN TABLE THEN TINYBLOB TINYINT TINYTEXT TO TRAILING TRIGGER TRUE UNION UNIQUE" +
	" UNLOCK UNSIGNED UPDATE USAGE USE USING UTC_DATE UTC_TIME UTC_TIMESTAMP VALUES VARBINARY VARCHAR VARYING WHEN" +
	" WHERE WHILE WITH WRITE XOR ZEROFILL "

func reserved(word string) bool {
	return strings.Contains(reservedWords, " "+strings.ToUpper(word)+" ")
}

// checkName fails for a bare name that the engine reserves, though others do not.
func (r *Reader) checkName(t Token) {
	if r.reservesToo(t) {
		r.Fail(t, fmt.Errorf("syntax error: %s reserves the word %s (as a name it needs backticks)", r.Profile.Name, t.Text))
	}
}

func (r *Reader) reservesToo(t Token) bool {
	return t.Kind == Word && slices.ContainsFunc(r.Profile.Schema.Reserved, func(word string) bool { return t.Is(word) })
}

// checkNames is checkName for the words of a query that its tree has as names, other than those of functions.
func (r *Reader) checkNames(tree sqlparser.Statement, tokens []Token) {
	for i, t := range tokens {
		called := i+1 < len(tokens) && tokens[i+1].Is("(") && !tokens[max(i-1, 0)].Is("INTO")
		if !called && r.err == nil && r.reservesToo(t) && hasName(tree, t.Text) {
			r.checkName(t)
		}
	}
}

func hasName(tree sqlparser.Statement, name string) bool {
	return slices.ContainsFunc(Nodes[sqlparser.IdentifierCI](tree), func(n sqlparser.IdentifierCI) bool { return n.String() == name }) ||
		slices.ContainsFunc(Nodes[sqlparser.IdentifierCS](tree), func(n sqlparser.IdentifierCS) bool { return n.String() == name })
}
