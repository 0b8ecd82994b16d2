package result

// Command is a session that is a process.
type Command struct {
	Session string `json:"session"`
	Command string `json:"command"`
	// Endings are the distinct ways in which it was seen to end. In a violation's Run there is at most one:
	// how it ends in the whole failing schedule.
	Endings []Ending `json:"endings"`
}

// Ending is how a process ended.
type Ending struct {
	Status int    `json:"status"` // 128 more than the signal's number, if one killed it
	Output string `json:"output"` // the last lines of its standard output and error
}

// Volatile is a literal that a program sends differently on each run, and the one value that was explored.
type Volatile struct {
	Session string `json:"session"`
	File    string `json:"file"`
	Line    int    `json:"line"`
	SQL     string `json:"sql"`
	Value   string `json:"value"`           // as SQL
	Clock   string `json:"clock,omitempty"` // for a time, such as "now" or "now + 5m"
}
