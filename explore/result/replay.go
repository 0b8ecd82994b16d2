package result

// Replay is a scenario played on a real server, beside the model's prediction.
type Replay struct {
	Format int `json:"format"`
	Subject
	Server string `json:"server"` // its version
	Agrees bool   `json:"agrees"`
	// Difference is the first one. Behaviour is the first that is not in the lock lists.
	Difference *Departure `json:"difference,omitempty"`
	Behaviour  *Departure `json:"behaviour_difference,omitempty"`
	// Unplayed has a sentence for each kind of thing in the file that no client can make a server do.
	// Both the prediction and the observation are of the schedule without them.
	Unplayed []string `json:"unplayed,omitempty"`
	// OtherPlans are those that the server has for the statements as they are written.
	OtherPlans []OtherPlan `json:"other_plans,omitempty"`
	// Hints is set if the server departed from the prediction, and followed it further with these.
	// The observation and the differences are then of that play.
	Hints     []Hint      `json:"hints,omitempty"`
	Race      *Race       `json:"race,omitempty"`
	Notes     []string    `json:"notes,omitempty"` // sentences on the server's version and settings
	Predicted *Run        `json:"predicted"`
	Observed  Observation `json:"observed"`
}

// Observation is what a server did.
type Observation struct {
	Steps []ObservedStep `json:"steps"`
	Final Tables         `json:"final"` // nil if a table lock hid the rows
}

// ObservedStep is a statement that a server was sent. Its locks have no rule and no interval, and -1 as their step.
type ObservedStep struct {
	Step
	// Unlisted names the sessions whose locks the server did not list in full. Locks has none of theirs.
	Unlisted []string `json:"unlisted,omitempty"`
}

// Departure is a point where a server departs from the model.
type Departure struct {
	// Aspect is "order" for which statement is sent, "answer" for whether it waits and what it returns,
	// "locks", or "rows" for the final rows.
	Aspect string `json:"aspect"`
	// After is the step after which it showed, and Step the one that it is about. For rows, both are the last step.
	After int `json:"after"`
	Step  int `json:"step"`
	// Of names the session, or for rows the table.
	Of string `json:"of"`
	// Predicted and Observed are in words. For locks and rows, they list what the other side lacks.
	Predicted []string `json:"predicted"`
	Observed  []string `json:"observed"`
}

// OtherPlan is an access path of the model that a server's EXPLAIN does not bear out.
type OtherPlan struct {
	Plan
	Explained string `json:"explained"` // the server's, in words
}

// Hint is a statement as it was sent to make a server use the plan assumed.
type Hint struct {
	Line int    `json:"line"`
	SQL  string `json:"sql"`
	// Statistics is set if its table's statistics were taken with filler rows, to set the order of an intersection.
	Statistics bool `json:"statistics,omitempty"`
}

// Race says how often the predicted failure came when the sessions ran against each other on a server.
type Race struct {
	Property string  `json:"property"` // the one that the failure breaks
	Seconds  float64 `json:"seconds"`
	Free     Rounds  `json:"free"`
	// Queued are the rounds that began with a third client holding the rows for a moment.
	Queued Rounds `json:"queued"`
}

// Rounds counts runs of all sessions, and those of them that failed as predicted.
type Rounds struct {
	Rounds   int `json:"rounds"`
	Failures int `json:"failures"`
}
