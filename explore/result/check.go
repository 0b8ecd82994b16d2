// Package result holds the answers of package explore as plain data. Encoded as JSON, they are what
// the explore command prints with --format json.
package result

// Format is the version of the JSON form.
const Format = 1

// Verdict is the answer to "can this property be broken?".
type Verdict string

// The verdicts.
const (
	Holds      Verdict = "holds"      // in every interleaving
	Violated   Verdict = "violated"   // in at least one
	Incomplete Verdict = "incomplete" // in none of those explored before the search stopped
)

// Check is the answer of a search for violations.
type Check struct {
	Format int `json:"format"`
	Subject
	Verdict    Verdict    `json:"verdict"`
	States     int64      `json:"states"`
	Stopped    *Stop      `json:"stopped,omitempty"`
	Properties []Property `json:"properties"`
	// Risks has the likeliest first. It and RiskSearch are nil unless risks were looked for.
	Risks      []Risk      `json:"risks,omitzero"`
	RiskSearch *RiskSearch `json:"risk_search,omitempty"`
}

// Subject says what was explored, and on which assumptions.
type Subject struct {
	File         string   `json:"file"`
	Engine       string   `json:"engine"`
	Isolation    string   `json:"isolation"` // the SQL name of the level that sessions start with
	Grain        string   `json:"grain,omitempty"`
	Purge        string   `json:"purge,omitempty"`
	Without      []string `json:"without,omitempty"`
	Set          []string `json:"set,omitempty"` // as name=value
	OnError      string   `json:"on_error,omitempty"`
	AllPlans     bool     `json:"all_plans,omitempty"`
	LockTimeouts bool     `json:"lock_timeouts,omitempty"`
	PlansFrom    string   `json:"plans_from,omitempty"` // the database whose EXPLAIN gave the plans
	Plans        []Plan   `json:"plans,omitempty"`
	Warnings     []string `json:"warnings,omitempty"`

	// These are set for sessions that are programs.
	Commands []Command  `json:"commands,omitempty"`
	Volatile []Volatile `json:"volatile,omitempty"`
}

// Plan is the access path assumed for one table of one statement.
type Plan struct {
	File   string   `json:"file,omitempty"` // set where it is not the scenario's own, as for Go code
	Line   int      `json:"line"`
	SQL    string   `json:"sql"`
	Table  string   `json:"table"`
	Alias  string   `json:"alias,omitempty"`
	Index  string   `json:"index"`
	Access string   `json:"access"`           // in words, such as "range on index c"
	Others []string `json:"others,omitempty"` // the other usable indexes; "none" is a table scan
}

// Stop says why a search ended early, and what it had covered by then.
type Stop struct {
	Reason  string `json:"reason"`  // "timeout", "max-states", "max-memory", "max-plans", "max-loops", "interrupt" or "random"
	Covered string `json:"covered"` // a sentence
}

// Property is the verdict on one property.
type Property struct {
	Name    string  `json:"name"`
	Verdict Verdict `json:"verdict"`
	// Expected is the verdict that an expect directive pins for this level and engine, if any.
	Expected Verdict `json:"expected,omitempty"`

	// The rest is set for a violation.
	Anomaly        string   `json:"anomaly,omitempty"`
	Trace          string   `json:"trace,omitempty"`          // a scenario file: the whole scenario, in the failing order
	Counterexample string   `json:"counterexample,omitempty"` // a scenario file: the same failure, shrunk
	Finding        *Finding `json:"finding,omitempty"`        // why the counterexample fails
	Run            *Run     `json:"run,omitempty"`            // the counterexample, played; its lines are the user's file's
	// NeedsOtherPlan is set if all plans were tried, and the property holds with those in Plans.
	NeedsOtherPlan bool `json:"needs_other_plan,omitempty"`
}

// Finding explains how one schedule breaks one property. Its step numbers are places in a Run's Steps.
type Finding struct {
	Property string `json:"property"`
	Anomaly  string `json:"anomaly"`        // in plain words, such as "lost update"
	Adya     string `json:"adya,omitempty"` // such as "G-single"
	Summary  string `json:"summary"`        // a sentence
	// Edges form the wait-for or dependency cycle, the closing edge last.
	Edges []Edge `json:"edges,omitempty"`
	// Contrasts set rows side by side, such as the source's and the replica's.
	Contrasts []Contrast `json:"contrasts,omitempty"`
	Notes     []string   `json:"notes,omitempty"` // further sentences
}

// Edge is one reason why a transaction waits for another, or must come before it.
type Edge struct {
	From     string `json:"from"` // a session
	To       string `json:"to"`
	FromStep int    `json:"from_step"`
	ToStep   int    `json:"to_step"`
	Kind     string `json:"kind"` // "waits", "ww", "wr", "rw", "session" or "real-time"
	Why      string `json:"why"`  // a sentence
}

// Contrast is one or more versions of the same rows.
type Contrast struct {
	Title   string   `json:"title"` // such as a table's name
	Columns []string `json:"columns"`
	Sides   []Side   `json:"sides"`
}

// Side is one version in a Contrast.
type Side struct {
	Label string `json:"label"` // such as "source" or "replica"
	Rows  []Row  `json:"rows"`
}
