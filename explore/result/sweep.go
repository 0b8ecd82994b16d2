package result

// WaitFree names what a sweep counts beside the properties: no statement ever waits for a lock.
const WaitFree = "wait-free"

// Sweep is the answer of a check of every program up to a bound.
type Sweep struct {
	Format int `json:"format"`
	SweepBound
	Shard    Shard `json:"shard,omitzero"`
	Programs int64 `json:"programs"` // within the bound and the shard
	// Checked is how many of them got every verdict. Only these are counted below.
	Checked int64        `json:"checked"`
	Stopped *Stop        `json:"stopped,omitempty"` // set if that is not all
	Levels  []SweepLevel `json:"levels"`
	Rules   []SweepRule  `json:"rules"`
}

// SweepBound says which programs a sweep is about. Each session runs one transaction, of statements from the alphabet.
type SweepBound struct {
	Engine   string   `json:"engine"`
	Sessions int      `json:"sessions"`
	Size     int      `json:"size"` // the most statements in a transaction, besides BEGIN and COMMIT
	Setup    []string `json:"setup"`
	Alphabet []string `json:"alphabet"`
}

// Shard is part number Index, from 1, of Total disjoint parts. The zero value is the whole.
type Shard struct {
	Index int `json:"index"`
	Total int `json:"total"`
}

// SweepLevel counts the programs that break each property at an isolation level.
type SweepLevel struct {
	Isolation  string     `json:"isolation"`
	Properties []Breakage `json:"properties"`
}

// Breakage is the programs that break one property.
type Breakage struct {
	Name string `json:"name"`
	ProgramCount
}

// SweepRule says what switching one rule off changes at REPEATABLE READ.
type SweepRule struct {
	Rule string `json:"rule"`
	// AlreadyOff is set, and there are no Properties, if the engine doesn't have the rule.
	AlreadyOff bool         `json:"already_off,omitempty"`
	Properties []RuleEffect `json:"properties,omitempty"`
}

// RuleEffect is the programs whose verdict on one property depends on a rule.
type RuleEffect struct {
	Name  string       `json:"name"`
	More  ProgramCount `json:"more"`  // they break it only without the rule
	Fewer ProgramCount `json:"fewer"` // they break it only with the rule
}

// ProgramCount is a number of programs, with the smallest if there are any.
type ProgramCount struct {
	Programs int64         `json:"programs"`
	Smallest *SweepProgram `json:"smallest,omitempty"`
}

// SweepProgram is one program of a sweep.
type SweepProgram struct {
	// Number is its place within the bound, from 1. Programs with fewer statements come first.
	Number       int64      `json:"number"`
	Transactions [][]string `json:"transactions"`
	Scenario     string     `json:"scenario"` // a scenario file, with the directives under which it breaks the property
}
