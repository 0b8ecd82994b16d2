package spec

// PlannerRules are the ways in which the engines differ in the choice of access paths and the running of statements.
type PlannerRules struct{}

var (
	mysql57Planner = PlannerRules{}
	mysql80Planner = PlannerRules{}
	mariadbPlanner = PlannerRules{}
)
