package diagnose

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/internal/lists"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/source"
)

// application is what the user's own file has.
type application struct {
	transactions []*transaction
	rows         []*row
}

// transaction is one of the application's transactions, up to and including one of its statements.
type transaction struct {
	session  string
	settings []query          // the session's SET statements before it
	entries  []scenario.Entry // statements and choices
}

func (t *transaction) name() string {
	return fmt.Sprintf("%s (waiting at line %d)", t.session, t.entries[len(t.entries)-1].Text.Pos.Line)
}

// transactionsOf returns a transaction for each statement of a file.
func transactionsOf(file *scenario.Scenario) (found []*transaction) {
	if file.Workload != nil {
		for _, template := range file.Workload.Templates {
			found = append(found, walk(template.Name, template.Entries)...)
		}
	}
	for _, session := range file.Sessions {
		if file.Workload == nil || !slices.Contains(file.Workload.Clients, session) {
			entries := slices.DeleteFunc(slices.Clone(file.Timeline), func(e scenario.Entry) bool { return e.Session != session })
			found = append(found, walk(session, entries)...)
		}
	}
	return found
}

// walk follows a session. A session without BEGIN is taken to have autocommit off. An IF that is over has taken its
// first branch, unless that ends the transaction.
func walk(session string, entries []scenario.Entry) (found []*transaction) {
	starts := func(e scenario.Entry) bool {
		return e.Kind == scenario.Statement && textOf(e.Text.SQL).at(0).Is("BEGIN", "START")
	}
	type branch struct {
		before, then []scenario.Entry
		other, ends  bool
	}
	var choices, path []scenario.Entry
	var settings []query
	var open []branch
	manual := !slices.ContainsFunc(entries, starts)
	inside := manual
	for _, e := range entries {
		top := len(open) - 1
		switch words := textOf(e.Text.SQL); {
		case e.Kind == scenario.Choose:
			choices = append(choices, e)
		case e.Kind == scenario.If:
			open = append(open, branch{before: path})
		case e.Kind == scenario.Else:
			open[top].then, open[top].other = path, true
			path = open[top].before
		case e.Kind == scenario.EndIf:
			if b := open[top]; b.other && !b.ends {
				path = b.then
			} else if !b.other && b.ends {
				path = b.before
			}
			open = open[:top]
		case e.Kind != scenario.Statement:
		case starts(e):
			path, inside = nil, true
		case words.at(0).Is("COMMIT", "ROLLBACK") && !words.has("TO") && top >= 0:
			open[top].ends = open[top].ends || !open[top].other
		case words.at(0).Is("COMMIT", "ROLLBACK") && !words.has("TO"):
			path, inside = nil, manual
		case words.at(0).Is("SET") && words.has("ISOLATION"):
			settings = []query{{sql: words.String()}}
		case words.at(0).Is("SET") && strings.HasPrefix(words.String()[len("SET"):], " @") && !strings.Contains(words.String(), "@@"):
			choices = append(choices, e)
		case words.at(0).Is("SET"):
		default:
			found = append(found, &transaction{session, settings, slices.Concat(choices, path, []scenario.Entry{e})})
			if inside {
				path = append(slices.Clip(path), e)
			}
		}
	}
	return found
}

func (a *application) texts() (texts []text) {
	for _, t := range a.transactions {
		texts = append(texts, textOf(t.entries[len(t.entries)-1].Text.SQL))
	}
	return texts
}

// load takes a few rows of each table from the file's set-up.
func (a *application) load(s *sandbox, setup []source.Text) {
	const maxRows, maxBytes = 8, 1 << 16
	for _, statement := range setup {
		if fillsTable.MatchString(statement.SQL) && len(statement.SQL) < maxBytes && len(a.rows) < maxSlots && !s.over() {
			a.rows = append(a.rows, ends(s.written(query{sql: statement.SQL}, s.base.Data), maxRows)...)
		}
	}
}

// matching returns the transactions whose last statement is a party's but for its values; or else those where it
// does the same to the same columns.
func (s *search) matching(r *reading) []*transaction {
	shape, columns := r.shape(), r.signature()
	var same, alike []*transaction
	for i, statement := range s.application.texts() {
		switch t := s.application.transactions[i]; {
		case statement.shape() == shape:
			same = append(same, t)
		case outlineOf(statement, s.catalog()).signature() == columns:
			alike = append(alike, t)
		}
	}
	if same == nil {
		return alike
	}
	return same
}

// signature names a statement's verb, its tables, and the columns that it tests and sets.
func (o *outline) signature() string {
	var names []string
	for _, m := range o.mentions {
		names = lists.AppendNew(names, m.table.Name)
	}
	for _, op := range o.operands {
		if op.role != inserted {
			names = lists.AppendNew(names, fmt.Sprint(op.role, op.column.Name))
		}
	}
	slices.Sort(names)
	return fmt.Sprint(strings.ToUpper(o.at(0).Text), o.has("FOR", "LOCK"), names)
}

const maxOwnGuesses = 400

// ownTransactions returns the application's transactions that lead up to the party's statement: with the logged
// statement's values where they share them, and then with each earlier statement, and with all, on each target.
func (g *guesser) ownTransactions(targets []target) (guesses []*guess) {
	seen := map[string]bool{}
	for _, t := range g.matching(g.cast[g.who]) {
		earlier := g.inLoggedValues(t)
		add := func(cost int, about *row, moved func(i int) bool) {
			own := &guess{kind: t.name(), cost: cost, own: t}
			for i, o := range earlier {
				statement := o.text
				if moved(i) {
					statement = rekeyed(o, about)
				}
				f := &filler{logged: g.loggedRows(), inventor: g.inventor, made: g.made[g.who]}
				q := query{f.fill(outlineOf(statement, g.catalog())).String(), t.statements()[i].Index}
				for _, r := range g.sandbox.written(q, g.base.Data) {
					g.addParents(r)
				}
				own.queries = append(own.queries, q)
			}
			if key := fmt.Sprint(own.queries); !seen[key] && len(guesses) < maxOwnGuesses && !g.over() {
				seen[key] = true
				guesses = append(guesses, own)
			}
		}
		add(0, nil, func(int) bool { return false })
		for _, target := range targets {
			add(target.cost+1, target.row, func(int) bool { return true })
			for moved := range earlier {
				add(target.cost+1, target.row, func(i int) bool { return i == moved })
			}
		}
	}
	return guesses
}

// statements returns the transaction's statements, without those that only set variables.
func (t *transaction) statements() []scenario.Entry {
	return slices.DeleteFunc(slices.Clone(t.entries), func(e scenario.Entry) bool { return e.Kind == scenario.Choose || variableSet(e) != nil })
}

// variableSet returns the words of SET @name = value, or nil.
func variableSet(e scenario.Entry) text {
	if words := textOf(e.Text.SQL); e.Kind == scenario.Statement && words.at(0).Is("SET") && len(words) > 3 {
		return words
	}
	return nil
}

// inLoggedValues returns a transaction's earlier statements. Where its last one has a variable or a key, and the log
// another value, they get that value too.
func (g *guesser) inLoggedValues(t *transaction) (earlier []*outline) {
	statements := t.statements()
	logged := g.cast[g.who].outline
	last := outlineOf(textOf(statements[len(statements)-1].Text.SQL), g.catalog())
	values := map[string]string{}
	for _, e := range t.entries {
		if words := variableSet(e); words != nil && !words.has(",") {
			values["@"+strings.ToLower(words[1].Text)] = words[3:].String()
		} else if e.Kind == scenario.Choose && len(e.Values) > 0 {
			for i, value := range e.Chosen() {
				values["@"+e.Variables[i]] = value.SQL
			}
		}
	}
	for _, op := range last.operands {
		twin := slices.IndexFunc(logged.operands, func(other *operand) bool {
			return other.column == op.column && other.role == op.role && other.op == op.op && other.item == op.item
		})
		if key := last.valueKey(op); twin >= 0 && key != "" {
			values[key] = logged.spelling(logged.operands[twin].span)
		}
	}
	for _, e := range statements[:len(statements)-1] {
		o := outlineOf(textOf(e.Text.SQL), g.catalog())
		var edits []edit
		for _, op := range o.operands {
			if v, known := values[o.valueKey(op)]; known {
				edits = append(edits, edit{op.span, v})
			}
		}
		for i := range o.text {
			if v := values["@"+strings.ToLower(o.at(i).Text)]; o.holeAt(i) == 1 {
				edits = append(edits, edit{span{i, i + 1}, cmp.Or(v, o.spelling(span{i, i + 1}))})
			}
		}
		earlier = append(earlier, outlineOf(o.edited(edits), g.catalog()))
	}
	return earlier
}

// valueKey names what an operand stands for across a transaction: a variable, or a constant of a key. It is empty
// for anything else.
func (o *outline) valueKey(op *operand) string {
	switch spelling := o.spelling(op.span); {
	case strings.HasPrefix(spelling, "@") && op.to-op.from == 1:
		return strings.ToLower(spelling)
	case spelling == "?" || !o.plain(op) || !indexed(op.table, op.column.ID):
		return ""
	default:
		return spelling
	}
}
