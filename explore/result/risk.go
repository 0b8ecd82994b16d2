package result

// Risk is a way in which a property that holds can break, once production differs a little from the scenario.
type Risk struct {
	Property string `json:"property"`
	// Kind is what differs: "plan", "rows" or "sessions". It is "error" if nothing does, and an interleaving
	// gives the application an error that it never gets when the sessions take turns.
	Kind       string `json:"kind"`
	Summary    string `json:"summary"`    // such as "deadlocks if line 14 scans the table"
	Condition  string `json:"condition"`  // such as "if line 14 scans the table, as a server does when most rows match"
	Likelihood string `json:"likelihood"` // of the condition: "likely", "possible" or "unlikely"

	Anomaly        string   `json:"anomaly,omitempty"`
	Counterexample string   `json:"counterexample"`    // a scenario file, shrunk, in which the condition is true
	Finding        *Finding `json:"finding,omitempty"` // why the counterexample fails
	Run            *Run     `json:"run,omitempty"`     // the counterexample, played; its lines are the user's file's
}

// RiskSearch says how much of a scenario's neighbourhood was searched for risks.
type RiskSearch struct {
	States int64 `json:"states"`
	// Stopped is "budget" if some variants were left, or a [Stop]'s reason if a limit ended the search.
	Stopped  string         `json:"stopped,omitempty"`
	Variants []RiskVariants `json:"variants"`
	Covered  string         `json:"covered"` // a sentence or two
}

// RiskVariants counts the variants of a scenario that can show one kind of risk.
type RiskVariants struct {
	Kind     string `json:"kind"`
	Total    int    `json:"total"`
	Searched int    `json:"searched"` // to the end
}
