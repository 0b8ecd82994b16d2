package result

// Comparison is one scenario under several isolation levels or engines.
type Comparison struct {
	Format   int       `json:"format"`
	File     string    `json:"file"`
	Variants []Variant `json:"variants"`
	// Differences lists the outcomes that some variants have and others lack, the shortest schedule first.
	Differences []Difference `json:"differences"`
	// Statements lists those that take a lock in some variant.
	Statements []StatementLocks `json:"statements"`
	// Workloads has, for a workload, the answer on each engine. Differences and Statements are then empty.
	Workloads  []Workload `json:"workloads,omitempty"`
	Conclusion string     `json:"conclusion"` // a few sentences
	Warnings   []string   `json:"warnings,omitempty"`
}

// Variant is one side of a Comparison.
type Variant struct {
	Label    string `json:"label"` // what sets it apart: its level, its engine or both
	Check    *Check `json:"check"`
	Outcomes int    `json:"outcomes"`          // how many distinct ones were found
	Stopped  *Stop  `json:"stopped,omitempty"` // if set, there may be more outcomes
}

// Difference is an outcome that not every variant has. Its Schedule is that of the first variant in Possible.
type Difference struct {
	// Possible and Impossible hold labels. A variant whose search stopped without finding the outcome is in neither.
	Possible   []string `json:"possible"`
	Impossible []string `json:"impossible"`
	Outcome
	// Run is the schedule, played. Of the differences with the same Possible, only the first few have one.
	Run *Run `json:"run,omitempty"`
}

// StatementLocks is what a statement locks when its session runs alone on the set-up's rows.
type StatementLocks struct {
	Session string `json:"session"`
	Line    int    `json:"line"`
	SQL     string `json:"sql"`
	// Locks has, for each variant in order, the explicit record locks that the statement adds to its transaction's.
	Locks [][]Lock `json:"locks"`
}

// Complete reports whether every search of the comparison ran to its end.
func (c *Comparison) Complete() bool {
	for _, v := range c.Variants {
		if v.Stopped != nil || v.Check.Stopped != nil {
			return false
		}
	}
	return true
}
