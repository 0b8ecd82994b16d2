package result

// Workload says which templates of a workload can run at which isolation levels, on one engine.
type Workload struct {
	Engine     string   `json:"engine"`
	Clients    int      `json:"clients"`
	Templates  []string `json:"templates"`
	Properties []string `json:"properties"` // what "safe" means
	// Levels has the levels compared, the weakest first.
	Levels []LevelSets `json:"levels"`
	// Weakest gives each template a level, such that all are safe together and none could be lowered.
	Weakest []WeakestLevel `json:"weakest"`
	// Conflicts are the violations that Levels and Weakest rest on.
	Conflicts []Conflict `json:"conflicts"`
}

// LevelSets is what can run together when all run at one level.
type LevelSets struct {
	Isolation string `json:"isolation"`
	// SafeSets are the largest sets of templates that are safe in any mix.
	SafeSets [][]string `json:"safe_sets"`
	// Conflicts has a place in Workload.Conflicts for each smallest set that is not safe.
	Conflicts []int `json:"conflicts"`
}

// WeakestLevel is one template's level.
type WeakestLevel struct {
	Template  string `json:"template"`
	Isolation string `json:"isolation,omitempty"` // empty if it is safe at none beside the others
	// Weaker has what forbids each weaker level, the weakest first.
	Weaker []ForbiddenLevel `json:"weaker,omitempty"`
}

// ForbiddenLevel is a level at which a template is not safe, while the others keep theirs.
type ForbiddenLevel struct {
	Isolation string `json:"isolation"`
	Conflict  int    `json:"conflict"` // a place in Workload.Conflicts
}

// Conflict is some clients that are not safe together.
type Conflict struct {
	Clients []Client `json:"clients"`
	// Violation has the counterexample. If its verdict is Incomplete, a limit kept these clients from being shown safe.
	Violation Property `json:"violation"`
}

// Client is a template that runs at a level.
type Client struct {
	Template  string `json:"template"`
	Isolation string `json:"isolation"`
}
