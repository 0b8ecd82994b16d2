package report

// wording is what a report says differently where there are no flags, and often no file.
type wording struct {
	expecter  string            // who pinned a verdict
	afterFix  string            // what to do about an expected violation that is gone; %s is its property
	limits    map[string]string // by a Stop's reason, how that limit is set
	morePlans string            // how to explore the other plans
	coarser   string            // how to choose the statement grain
}

var (
	commandWording = wording{
		expecter:  "the file",
		afterFix:  "pin it with `-- expect: %s holds`",
		limits:    map[string]string{"timeout": " (--timeout)", "max-states": " (--max-states)", "max-memory": " (--max-memory)"},
		morePlans: " (--plans all tries the other indexes and table scans)",
		coarser:   "--grain statement",
	}
	testWording = wording{
		expecter: "the test",
		afterFix: "drop the Violates or `-- expect:` that names %s",
		limits:   map[string]string{"timeout": " (exploretest.Timeout)"},
		coarser:  `exploretest.With("grain", "statement")`,
	}
)

func (s Style) wording() wording {
	if s.InTest {
		return testWording
	}
	return commandWording
}
