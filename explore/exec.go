package explore

import (
	"errors"
	"slices"
	"time"

	"github.com/nextkey-go/nextkey/explore/internal/command"
)

// Exec names programs in any language, each of which is a session. They talk to the model over the MySQL protocol.
//
// A command runs through sh -c, many times, with MYSQL_HOST, MYSQL_TCP_PORT, MYSQL_USER, MYSQL_PWD, MYSQL_DATABASE and
// DATABASE_URL set. It must connect there, do one piece of work and exit. No process of its outlives the search.
type Exec struct {
	Commands []string
	// Patience is how long a command may take to use a table or to exit; 0 for 30 s.
	Patience time.Duration
	// Progress, if set, is called a few times a second with the number of runs so far, never during [Options.Progress].
	Progress func(runs int)
}

// WithExec returns the scenario with commands as further sessions, for [Check], [Outcomes] and [Compare].
// They take the place of any that it had. No risks are looked for beside commands.
func (s *Scenario) WithExec(x Exec) *Scenario {
	if len(x.Commands) == 0 {
		return &Scenario{file: s.file}
	}
	x.Commands = slices.Clone(x.Commands)
	return &Scenario{s.file, &x}
}

// commands returns the explorer of the scenario's commands, which the caller closes.
func (s *Scenario) commands() *command.Explorer { return command.New(command.Exec(*s.exec)) }

var errCommands = errors.New("commands can only be checked, compared, or have their outcomes listed; use a counterexample of theirs here")
