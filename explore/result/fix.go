package result

// RepairVerdict is the answer to "can these transactions be fixed?".
type RepairVerdict string

// The verdicts of a search for fixes.
const (
	Fixed       RepairVerdict = "fixed"   // a property is violated, and there is a fix
	NoFixNeeded RepairVerdict = "holds"   // every property holds as the scenario is
	Unfixed     RepairVerdict = "unfixed" // no fix was found
)

// Repair is the answer of a search for fixes.
type Repair struct {
	Format int `json:"format"`
	Subject
	Verdict    RepairVerdict `json:"verdict"`
	Properties []string      `json:"properties"`        // those checked
	Finding    *Finding      `json:"finding,omitempty"` // the violation that the search set out from
	Fixes      []Fix         `json:"fixes"`             // the best first
	// Failures are edits that people try first, and that don't work here.
	Failures []FailedFix `json:"failures,omitempty"`
	Tried    int         `json:"tried"`             // how many edited scenarios were checked
	Stopped  *Stop       `json:"stopped,omitempty"` // if set, a limit left some of them, or the scenario itself, undecided
}

// Fix is a few edits after which every property holds, and the serial runs return and store what they did.
type Fix struct {
	// Kind is that of its first edit, or "retry" or "mutex" for a last resort.
	Kind    string `json:"kind"`
	Summary string `json:"summary"` // a sentence
	Edits   []Edit `json:"edits"`
	Diff    string `json:"diff"` // unified, against the user's file
	// Changes is the diff by statements, for code that sends them from several places.
	Changes []Change `json:"changes"`
	// Scenario is the whole fixed file, and File is the same in the encoding in which the user's was saved.
	Scenario string `json:"scenario"`
	File     []byte `json:"-"`

	States int64 `json:"states"` // of the search that showed it to hold
	// Risks has the summary of each [Risk] that a short search finds in the fixed file, whose lines it names.
	Risks []string `json:"risks,omitempty"`
	// Concurrency is how often, from 0 to 1, a session can run to its end while another stands between two of its
	// statements. ConcurrencyBefore is the same without the fix.
	Concurrency       float64 `json:"concurrency"`
	ConcurrencyBefore float64 `json:"concurrency_before"`
}

// LastResort reports whether the fix only retries, or lets one transaction run at a time.
func (f Fix) LastResort() bool { return f.Kind == "retry" || f.Kind == "mutex" }

// Edit is one change, made at each statement that needs it. Its texts are sentences.
type Edit struct {
	Kind    string `json:"kind"` // such as "lock-read" or "reorder"
	Summary string `json:"summary"`
	Why     string `json:"why"`
	Cost    string `json:"cost"`
}

// Change is a statement that a fix adds, rewrites or drops. One that is only moved has none.
type Change struct {
	// Action is "before" or "after" for a new statement next to the one at the line, "instead" or "drop" for that one
	// itself, and "schema" for a new statement of the set-up, which has no line.
	Action string `json:"action"`
	File   string `json:"file,omitempty"`
	Line   int    `json:"line,omitempty"`
	SQL    string `json:"sql"`
}

// FailedFix is an edit after which a property is violated.
type FailedFix struct {
	Kind           string  `json:"kind"`
	Summary        string  `json:"summary"`
	Diff           string  `json:"diff"`
	Finding        Finding `json:"finding"`
	Counterexample string  `json:"counterexample"` // a scenario file, with the edit
}
