package result

// Diagnosis is a server's report of a deadlock, decoded, with schedules that lead to it.
type Diagnosis struct {
	Format int    `json:"format"`
	File   string `json:"file"`
	Engine string `json:"engine"`
	Time   string `json:"time,omitempty"` // as the log has it

	Transactions []LoggedTransaction `json:"transactions"`     // in the log's order
	Victim       int                 `json:"victim,omitempty"` // from 1; 0 if the log doesn't say
	// Others are the log's earlier deadlocks that differ from this one and from each other.
	Others []OtherDeadlock `json:"others,omitempty"`
	// Needs has a SHOW CREATE TABLE for each logged table whose definition was not given.
	Needs []string `json:"needs,omitempty"`
	Notes []string `json:"notes,omitempty"` // sentences, such as why there is no explanation

	Explanations []Explanation `json:"explanations"` // the likeliest first; empty if none was found
	States       int64         `json:"states"`
	Stopped      *Stop         `json:"stopped,omitempty"`
}

// LoggedTransaction is what a log shows of one member of a deadlock.
type LoggedTransaction struct {
	Session string       `json:"session"` // its name in the explanations
	SQL     string       `json:"sql"`     // the waiting statement
	State   string       `json:"state,omitempty"`
	Waits   LoggedLock   `json:"waits"`
	Holds   []LoggedLock `json:"holds"` // a log shows only some

	UndoEntries int `json:"undo_entries"` // rows changed
	LockStructs int `json:"lock_structs"`
	RowLocks    int `json:"row_locks"`
}

// LoggedLock is a lock on one record or table, in the words of performance_schema.data_locks.
type LoggedLock struct {
	Table string `json:"table"`
	Index string `json:"index,omitempty"` // empty for a table lock
	Mode  string `json:"mode"`
	Data  string `json:"data,omitempty"` // empty if the log leaves the record out
	// Waiting marks, among those held, a request that blocks another by its place in the queue.
	Waiting bool   `json:"waiting,omitempty"`
	Text    string `json:"text"` // in plain words, with the key as values
}

// OtherDeadlock stands for the deadlocks of a log that have the same statements and waits, but for their values.
type OtherDeadlock struct {
	Line  int      `json:"line"` // of the last of them, as is Time
	Time  string   `json:"time,omitempty"`
	Count int      `json:"count"`
	SQL   []string `json:"sql"`
}

// Explanation is a schedule that ends in the logged waits.
type Explanation struct {
	Scenario string `json:"scenario"` // a scenario file
	// Guesses has a sentence for each thing in the scenario that the log doesn't show.
	Guesses      []string       `json:"guesses"`
	Alternatives []Alternatives `json:"alternatives,omitempty"`
	// Differences has a sentence for each thing in the log that the scenario doesn't give.
	Differences []string `json:"differences,omitempty"`
	// Collide names, for each logged transaction, the application's own that it was taken from, or has "" for it.
	// It is nil if none was.
	Collide []string `json:"collide,omitempty"`
	Run     *Run     `json:"run"` // the scenario, played
}

// Alternatives are statements that would give the logged locks as well as a guessed one does.
type Alternatives struct {
	Session string   `json:"session"`
	Guessed string   `json:"guessed"`
	SQL     []string `json:"sql"` // one of each kind, the likeliest first
}
