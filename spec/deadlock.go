package spec

// Victim picks who is rolled back, and returns its place in a cycle. A member's weight is its undo records plus its
// lock structs. The cycle starts at the requester, and each member waits for the next.
func (r DeadlockRules) Victim(weights []int) int {
	victim, first := 0, 1
	if r.FollowsEveryEdge {
		first = len(weights) - 1
	}
	for i := first; i < len(weights); i++ {
		laterTie := r.LastOfEquals && victim != 0 && weights[i] == weights[victim]
		if weights[i] < weights[victim] || laterTie {
			victim = i
		}
	}
	return victim
}

// DeadlockRules are the ways in which the engines' deadlock detectors differ.
type DeadlockRules struct {
	// FollowsEveryEdge: a waiter has an edge to each conflicting lock ahead of it, and the victim is the
	// requester or the one that waits for it (DeadlockChecker). Otherwise a waiter has one edge, to its
	// blocker, so a cycle through a second holder shows only later, and any member can be the victim.
	FollowsEveryEdge bool
	// NewestWaiterRequests: the requester is the member that began waiting last (lock0wait.cc).
	NewestWaiterRequests bool
	// LastOfEquals: among equally light members other than the requester, the last loses, not the first.
	LastOfEquals bool
	// IDReadFails: a wait to generate an auto-increment id fails with error 1467, not 1213 or 1205.
	IDReadFails bool
}

var (
	mysql57Deadlocks = DeadlockRules{FollowsEveryEdge: true}
	mysql80Deadlocks = DeadlockRules{NewestWaiterRequests: true, LastOfEquals: true}
	mariadbDeadlocks = DeadlockRules{IDReadFails: true}
)
