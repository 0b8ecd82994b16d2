package live

import (
	"context"
	"regexp"
	"slices"
	"time"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/source"
)

const (
	// A session that the file lets time out waits this long. The others wait for as long as it takes.
	shortTimeout, longTimeout = 3, 3600 // in seconds

	firstPoll        = time.Millisecond
	slowStatement    = 8 * time.Millisecond  // from here on it pays to ask about unlisted transactions
	serverLockLag    = 30 * time.Millisecond // how long a thread may show a wait that has ended
	longestStatement = 2 * time.Minute
)

// player sends a timeline to the server, in the order of `explore run`.
type player struct {
	monitor   *monitor
	explainer *explainer
	patience  time.Duration
	sessions  []*session
	unsent    []scenario.Entry
	answers   chan reply
	steps     []result.ObservedStep
}

type session struct {
	*connection
	name    string
	busy    bool
	sent    scenario.Entry
	step    int // of the statement sent
	skipped int // how many IFs deep it is in a branch that is not taken
}

type reply struct {
	session *session
	answer  answer
	err     error
}

func newPlayer(ctx context.Context, m *monitor, e *explainer, s *scenario.Scenario, patience time.Duration) (*player, error) {
	p := &player{monitor: m, explainer: e, patience: patience, unsent: slices.Clone(s.Timeline), answers: make(chan reply, len(s.Sessions))}
	for _, name := range s.Sessions {
		timeout := longTimeout
		if slices.ContainsFunc(s.Timeline, func(e scenario.Entry) bool { return e.Kind == scenario.Timeout && e.Session == name }) {
			timeout = shortTimeout
		}
		conn, err := m.connectSession(ctx, s.Settings, timeout)
		if err != nil {
			return nil, err
		}
		p.sessions = append(p.sessions, &session{connection: conn, name: name})
	}
	return p, nil
}

func (p *player) session(name string) *session {
	return p.sessions[slices.IndexFunc(p.sessions, func(s *session) bool { return s.name == name })]
}

// play always takes the first unsent entry whose session is not waiting, until there is none.
func (p *player) play(ctx context.Context) (result.Observation, error) {
	for {
		i := slices.IndexFunc(p.unsent, func(e scenario.Entry) bool { return e.Kind == scenario.Timeout || !p.session(e.Session).busy })
		if i < 0 {
			final, err := committed(ctx, p.monitor.conn)
			return result.Observation{Steps: p.steps, Final: final}, err
		}
		entry := p.unsent[i]
		p.unsent = slices.Delete(p.unsent, i, i+1)
		if err := p.take(ctx, entry); err != nil {
			return result.Observation{}, err
		}
	}
}

func (p *player) take(ctx context.Context, entry scenario.Entry) error {
	s := p.session(entry.Session)
	if entry.Kind != scenario.Timeout && s.skips(entry) {
		return nil
	}
	switch entry.Kind {
	case scenario.Timeout:
		for s.busy {
			if _, err := p.receive(ctx, 2*shortTimeout*time.Second); err != nil {
				return err
			}
		}
	case scenario.Statement:
		if err := p.explainer.again(ctx, entry); err != nil {
			return err
		}
		s.step = len(p.steps)
		p.steps = append(p.steps, result.ObservedStep{Step: result.Step{Session: s.name, SQL: scenario.OneLine(entry.Text.SQL), Line: entry.Text.Pos.Line}})
		fallthrough
	default:
		s.busy, s.sent = true, entry
		go func() {
			a, err := send(ctx, s.Conn, sqlOf(entry))
			p.answers <- reply{s, a, err}
		}()
	}
	if err := p.settle(ctx, entry); err != nil {
		return err
	}
	if entry.Kind == scenario.Statement || entry.Kind == scenario.Timeout && len(p.steps) > 0 {
		return p.listLocks(ctx, &p.steps[len(p.steps)-1])
	}
	return nil
}

// sqlOf returns what the server is sent for an entry, if anything.
func sqlOf(entry scenario.Entry) string {
	switch entry.Kind {
	case scenario.Statement:
		return scenario.OneLine(entry.Text.SQL)
	case scenario.If:
		return "SELECT (" + scenario.OneLine(entry.Text.SQL) + ") IS TRUE"
	case scenario.Choose:
		if entry.Values == nil { // the model has yet to answer its query
			return ""
		}
		return scenario.OneLine(entry.Assignment())
	}
	return ""
}

// skips follows the session's branches, and reports whether there is nothing to send for the entry.
func (s *session) skips(entry scenario.Entry) bool {
	switch {
	case entry.Kind == scenario.If && s.skipped > 0:
		s.skipped++
	case entry.Kind == scenario.Else && s.skipped <= 1:
		s.skipped = 1 - s.skipped
	case entry.Kind == scenario.EndIf:
		s.skipped = max(0, s.skipped-1)
	default:
		return s.skipped > 0
	}
	return true
}

// receive takes one answer if it comes in time.
func (p *player) receive(ctx context.Context, within time.Duration) (bool, error) {
	var r reply
	select {
	case r = <-p.answers:
	case <-ctx.Done():
		return false, ctx.Err()
	case <-time.After(within):
		if len(p.answers) == 0 {
			return false, nil
		}
		r = <-p.answers
	}
	s, a := r.session, r.answer
	s.busy = false
	switch {
	case r.err != nil:
		return true, source.Errorf(s.sent.Text.Pos, "the connection of session %s failed: %w", s.name, r.err)
	case s.sent.Kind == scenario.Statement:
		step := &p.steps[s.step]
		step.Result, step.Message, step.Columns = a.Result, a.message, a.columns
		step.Done = new(len(p.steps) - 1)
	case a.Error != 0:
		return true, source.Errorf(s.sent.Text.Pos, "the server could not evaluate this: error %d: %s", a.Error, a.message)
	case s.sent.Kind == scenario.If && *a.Rows[0][0] == "0":
		s.skipped = 1
	}
	return true, nil
}

// settle returns when every session is idle or waits for a lock. A wait counts only if it is still there a moment
// later, since a server shows a request as waiting before it has looked for a deadlock.
func (p *player) settle(ctx context.Context, cause scenario.Entry) error {
	start := time.Now()
	quietSince, delay, allWaited := start, firstPoll, false
	for {
		threads := p.threads(func(s *session) bool { return s.busy })
		if len(threads) == 0 {
			return nil
		}
		answered, err := p.receive(ctx, delay)
		if err != nil {
			return err
		}
		if answered {
			quietSince, delay, allWaited = time.Now(), firstPoll, false
			continue
		}
		waits, err := p.monitor.waits(ctx, threads, time.Since(quietSince) > slowStatement || allWaited)
		switch {
		case err != nil:
			return err
		case slices.Min(waits) >= onInnoDBLock && allWaited && len(p.answers) == 0:
			return nil
		case slices.Min(waits) >= onInnoDBLock:
			allWaited, delay = true, p.patience
			if slices.Max(waits) == onServerLock {
				delay = max(delay, serverLockLag)
			}
		case time.Since(start) > longestStatement:
			return source.Errorf(cause.Text.Pos, "after %v, a session has neither finished nor begun to wait for a lock", longestStatement)
		default:
			allWaited, delay = false, max(firstPoll, time.Since(quietSince)/2)
		}
	}
}

func (p *player) threads(keep func(*session) bool) (threads []int) {
	for _, s := range p.sessions {
		if keep(s) {
			threads = append(threads, s.thread)
		}
	}
	return threads
}

// definitionPattern matches DDL, whose own InnoDB locks, such as those of a copy, are not modelled.
var definitionPattern = regexp.MustCompile(`(?i)^(?:alter|create|drop|rename|truncate)\b`)

func (p *player) listLocks(ctx context.Context, step *result.ObservedStep) error {
	locks, err := p.monitor.locks(ctx, p.threads(func(*session) bool { return true }))
	step.Locks, step.Unlisted = []result.Lock{}, nil
	for _, s := range p.sessions {
		held, whole := locks[s.thread]
		if !whole || s.busy && definitionPattern.MatchString(sqlOf(s.sent)) {
			step.Unlisted = append(step.Unlisted, s.name)
			continue
		}
		for _, lock := range held {
			// The status prints a waiting lock twice.
			lock.Session, lock.Step = s.name, -1
			if !slices.Contains(step.Locks, lock) {
				step.Locks = append(step.Locks, lock)
			}
		}
	}
	return err
}
