package spec

// PlannerRules are the ways in which the engines differ in the choice of access paths and the running of statements.
type PlannerRules struct {
	// PrefersShortKeys: of searches that find the same rows, an UPDATE or DELETE takes the one by the shortest key, and
	// that may be a secondary index which goes on into the primary key, even where the primary key alone would do.
	PrefersShortKeys bool
	// SeekCost is what the start of a range costs, where fetching a row by its primary key costs 1.
	SeekCost float64
	// RowsSharePages: fetching many rows is reckoned to cost less than 1 each.
	RowsSharePages bool
	// StopsAtPrimarySuffix: a SELECT that gives all of a plain index and the primary key reads no further than the hit.
	StopsAtPrimarySuffix bool
	// ScansForUniqueInequality: <> and NOT IN on a unique column make no ranges.
	ScansForUniqueInequality bool
	// ScansForRowEquality: (a, b) = (1, 2) makes no ranges in a one-table UPDATE or DELETE, though a list of rows does.
	ScansForRowEquality bool
	// RoundsIntegerKeys: a look-up of k = 1.5 that is not by a unique key gives the rows with k = 2.
	RoundsIntegerKeys bool
	// PushesDownBackwards: index condition pushdown also serves descending scans.
	PushesDownBackwards bool
	// SortsFromRange: a SELECT that sorts the rows of an equality on a part of an index reads them as a range.
	SortsFromRange bool
	// EliminatesTables: a LEFT JOIN by unique key to a table whose columns go unused is left out.
	EliminatesTables bool

	// JoinsSubqueriesOfWrites: the IN subquery of a one-table UPDATE or DELETE may become a join. Without it the
	// statement searches its table as if the subquery were not there, and runs the subquery for each row.
	JoinsSubqueriesOfWrites bool
	// KeepsSubqueriesOfWrites: where it does not become a join, it may still run once and have its rows kept.
	KeepsSubqueriesOfWrites bool
	// TestsSubqueriesPerRow: such a statement searches even if a subquery has made the WHERE false,
	// and a subquery with a derived table cannot narrow the search.
	TestsSubqueriesPerRow bool
	// SubqueriesFirst: every statement answers its subqueries of single rows before it reads anything else.
	// Without it only a query does, after its own tables of single rows.
	SubqueriesFirst bool
	// JoinsExists: EXISTS may become a join, as IN does.
	JoinsExists bool
	// JoinsAnySubquery: so may an IN subquery with groups or a UNION. Without it only a mere search does.
	JoinsAnySubquery bool
	// WritesMayReadTarget: a subquery of a write may read the table being changed, without error 1093.
	WritesMayReadTarget bool

	// SortsWideRowsByKey: a sort of rows too wide to carry along breaks ties by the primary key, as a write's always does.
	SortsWideRowsByKey bool
	// TiesRiseInHeap: in the heap of a sort with LIMIT, a new row moves above an equal one.
	TiesRiseInHeap bool
	// SortsGroups: GROUP BY implies ORDER BY.
	SortsGroups bool
	// KeepsDerivedOrder: a query of one merged derived table takes over its ORDER BY.
	KeepsDerivedOrder bool
	// FullGroupBy: the default sql_mode has ONLY_FULL_GROUP_BY.
	FullGroupBy bool
	// FollowsDependencies: that mode allows the columns which follow from those grouped by, and covers ORDER BY too.
	FollowsDependencies bool
	// StrictDeletes: a failed conversion in a DELETE is an error, as in the other writes.
	StrictDeletes bool

	GeneratedError int // the error for a value given to a generated column
}

var (
	mysql57Planner = PlannerRules{
		SeekCost: 1, RowsSharePages: true, RoundsIntegerKeys: true,
		PushesDownBackwards: true, SortsFromRange: true, SortsWideRowsByKey: true, TiesRiseInHeap: true,
		SortsGroups: true, KeepsDerivedOrder: true, FullGroupBy: true, FollowsDependencies: true,
		StrictDeletes: true, GeneratedError: 3105,
	}
	mysql80Planner = PlannerRules{
		SeekCost: 1, RowsSharePages: true,
		PushesDownBackwards: true, TiesRiseInHeap: true,
		JoinsSubqueriesOfWrites: true, KeepsSubqueriesOfWrites: true, JoinsExists: true,
		KeepsDerivedOrder: true, FullGroupBy: true, FollowsDependencies: true,
		StrictDeletes: true, GeneratedError: 3105,
	}
	mariadbPlanner = PlannerRules{
		PrefersShortKeys: true, StopsAtPrimarySuffix: true, ScansForUniqueInequality: true, ScansForRowEquality: true,
		SeekCost: 0.125, RoundsIntegerKeys: true, EliminatesTables: true,
		KeepsSubqueriesOfWrites: true, TestsSubqueriesPerRow: true, SubqueriesFirst: true,
		JoinsExists: true, JoinsAnySubquery: true, WritesMayReadTarget: true,
		SortsWideRowsByKey: true, SortsGroups: true, GeneratedError: 1906,
	}
)
