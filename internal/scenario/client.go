package scenario

import (
	"regexp"
	"strings"
)

// What the mysql client prints, as people paste it.
var (
	promptPattern      = regexp.MustCompile(`^(?i:mysql|mariadb)(?:` + space + `*\[[^\]\n]{0,80}\])?>`)
	namedPromptPattern = regexp.MustCompile(`^(` + plainName + `)>`)
	quotePrompt        = regexp.MustCompile("\n *['\"`]> ?")
	quotePromptAhead   = regexp.MustCompile("^" + quotePrompt.String())
	farewellPattern    = regexp.MustCompile(`^(?i:exit|quit|\\q)` + space + `*;?` + space + `*(?m:$)`)

	statusPattern = regexp.MustCompile(`^(?i:Query OK\b|\d+ rows? in set\b|Empty set\b|Rows matched: \d|Records: \d|` +
		`ERROR \d+|ERROR:\s+No query specified|Database changed|(?:Warning|Note|Error) \(Code \d|\^C|Bye(?m:$)|` +
		`Reading table information|You can turn off this feature|mysql(?:dump)?: \[Warning\]|\+(?:-+\+)+` + space + `*(?m:$))`)
	verticalRowPattern = regexp.MustCompile(`^\*{3,} \d+\. (?i:row) \*{3,}`)
	definitionPattern  = regexp.MustCompile(`^(?:\|[^|\n]+\| *|(?i: *Create Table: ))((?i:CREATE TABLE)) +[^| ]`)
	showCreatePattern  = regexp.MustCompile(`^(?i:show\s+create\s+table)\b`)
)

var (
	batchHeaderPattern     = regexp.MustCompile(`(?m)^Table\tCreate Table$`)
	batchDefinitionPattern = regexp.MustCompile(`(?m)^[\w$-]+\tCREATE TABLE .+ \((?:\\n.+|(?:\n  .*)+\n\) ENGINE=[^;\n]*)$`)
	batchEscapes           = strings.NewReplacer(`\\`, `\`, `\n`, " ", `\t`, "\t")
)

// withoutBatchForm makes statements of what SHOW CREATE TABLE prints into a file or a pipe. Lines keep their numbers.
func withoutBatchForm(text string) string {
	if !strings.Contains(text, "\tCREATE TABLE ") {
		return text
	}
	return batchDefinitionPattern.ReplaceAllStringFunc(batchHeaderPattern.ReplaceAllString(text, ""), func(row string) string {
		_, definition, _ := strings.Cut(row, "\t")
		if !strings.Contains(definition, "\n") {
			definition = batchEscapes.Replace(definition)
		}
		return definition + ";"
	})
}

// skipPrompt moves past a prompt. One that a user has set, such as T1>, names a session.
func (s *splitter) skipPrompt() bool {
	if s.take(promptPattern) != nil {
		s.prompted = true
		return true
	}
	if strings.HasPrefix(s.rest(), "->") {
		s.at += len("->")
		return true
	}
	if s.label == "" {
		if match := s.take(namedPromptPattern); match != nil {
			s.label, s.prompted = match[1], true
			return true
		}
	}
	return s.prompted && s.take(farewellPattern) != nil
}

// continuation returns the -> prompt that a statement's later line starts with, if it does.
func (s *splitter) continuation(line string) string {
	after, arrow := strings.CutPrefix(strings.TrimLeftFunc(line, isSpace), "->")
	operand := strings.TrimLeftFunc(after, isSpace)
	isJSONPath := strings.HasPrefix(after, ">") || strings.HasPrefix(operand, "'$") || strings.HasPrefix(operand, `"$`)
	if !arrow || isJSONPath && !s.prompted {
		return ""
	}
	return line[:len(line)-len(after)]
}

// skipOutput moves past a status line, a row of a result table, or a row printed by \G.
func (s *splitter) skipOutput() (bool, error) {
	switch rest := s.rest(); {
	case definitionPattern.MatchString(rest):
		return true, s.definition()
	case statusPattern.MatchString(rest):
		s.at += len(statusPattern.FindString(rest))
		s.at += len(firstLine(s.rest()))
	case rest[0] == '|':
		s.skipLines(func(line, _ string) bool { return strings.HasSuffix(trimSpace(line), "|") })
	case verticalRowPattern.MatchString(rest):
		s.skipLines(func(_, next string) bool { return definitionPattern.MatchString(next) })
	default:
		return false, nil
	}
	return true, nil
}

// skipLines moves to the end of the first line that is the last of its row, or of all the output.
func (s *splitter) skipLines(isLast func(line, next string) bool) {
	for {
		line := firstLine(s.rest())
		s.at += len(line)
		next := strings.TrimPrefix(s.rest(), "\n")
		if next == "" || isLast(line, next) || statusPattern.MatchString(next) || promptPattern.MatchString(next) {
			return
		}
		// Without the closing "1 row in set", only a blank line or a comment shows where the output ends.
		if next[0] == '\n' || strings.HasPrefix(next, "-- ") {
			return
		}
		s.at++
	}
}

// definition takes the CREATE TABLE out of the output of SHOW CREATE TABLE, in place of that statement.
func (s *splitter) definition() error {
	if last := len(s.items) - 1; last >= 0 && showCreatePattern.MatchString(s.items[last].text.SQL) {
		s.items = s.items[:last]
	}
	s.at += definitionPattern.FindStringSubmatchIndex(s.rest())[2]
	start, whole := s.at, s.text
	s.skipLines(func(line, next string) bool {
		return strings.HasPrefix(line, ")") && !strings.HasPrefix(next, "/*!") && !strings.HasPrefix(next, " PARTITION")
	})
	end := s.at
	s.at, s.text = start, strings.TrimRight(whole[:end], "| ")
	err := s.statement()
	s.at, s.text = end, whole
	return err
}

// What people type between the steps of a timeline to see its locks, plans and settings.
var inspectionPattern = regexp.MustCompile(`(?i)^(?:` +
	`show\s+(?:engine|(?:full\s+)?processlist|(?:(?:global|session)\s+)?status|create\s+(?:view|database|schema|trigger|procedure|function|event|user)|open)|` +
	`explain\s+(?:select|update|delete|insert|format)|` +
	`select\s[^@()]+\sfrom\s+(?:(?:performance_schema|sys)\.\w+|information_schema\.(?:innodb_\w+|processlist)))\b`)

func looksAtServer(sql string) bool {
	return inspectionPattern.MatchString(strings.ReplaceAll(sql, "`", ""))
}
