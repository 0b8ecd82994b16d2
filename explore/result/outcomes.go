package result

// Outcomes lists the distinct ways in which a scenario can end.
type Outcomes struct {
	Format int `json:"format"`
	Subject
	States  int64               `json:"states"`
	Stopped *Stop               `json:"stopped,omitempty"` // if set, there may be more outcomes
	Columns map[string][]string `json:"columns"`           // each table's column names
	// Programs has each session's statements, in the order of an Outcome's results.
	Programs []Program `json:"programs"`
	Outcomes []Outcome `json:"outcomes"`
}

// Program is a session's statements.
type Program struct {
	Session    string   `json:"session"`
	Statements []string `json:"statements"`
}

// Outcome is one way to end.
type Outcome struct {
	// Sessions has each session's results in program order, nil for a statement that did not run.
	// A statement that was retried has its last result.
	Sessions map[string][]*Result `json:"sessions"`
	Final    Tables               `json:"final"`
	// Schedule is a scenario file that ends this way, with as few switches as could be found.
	Schedule string `json:"schedule,omitempty"`
}
