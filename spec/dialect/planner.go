package dialect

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
	// FoldsLiterals: k = 1.5, with a literal that no value of an integer column equals, is false before any search.
	FoldsLiterals bool
	// PushesDownBackwards: index condition pushdown also serves descending scans.
	PushesDownBackwards bool
	// SortsMixedRanges: a range is not read backwards for an order through both ASC and DESC parts. Its rows are sorted.
	SortsMixedRanges bool
	// SortsFromRange: a SELECT that sorts the rows of an equality on a part of an index reads them as a range.
	SortsFromRange bool
	// OuterValuesFixOrder: a subquery's index gives the order of its later parts if an outer row fixes the first ones.
	// Without it the subquery reads all those rows, and sorts them.
	OuterValuesFixOrder bool
	// GuessesFilters: the order of a join reckons with the conditions that no index serves, each by its operator.
	GuessesFilters bool
	// HashJoins: a table that no index ties to the others is read once even for an outer join or an ORDER BY,
	// and its rows meet those of the others last first.
	HashJoins bool
	// ReadsOnAfterConstants: LEFT JOIN ... IS NULL reads past the first match, if only tables of single rows come before.
	ReadsOnAfterConstants bool
	// DistinctCutsOneTable: SELECT DISTINCT stops at the first match only in the very last table, of an inner join.
	DistinctCutsOneTable bool
	// EliminatesTables: a LEFT JOIN by unique key to a table whose columns go unused is left out.
	EliminatesTables bool

	// JoinsReadSemiConsistently: an UPDATE that is run as a join reads its first table as a one-table UPDATE does,
	// whether or not it changes that table.
	JoinsReadSemiConsistently bool
	// UpdatesRangesAsItGoes: such an UPDATE changes its first table's rows as it reads them, even from a range.
	UpdatesRangesAsItGoes bool
	// DeletesPastConstants: a DELETE that is run as a join does so for its tables of single rows and the first after
	// them. Without it only for the very first.
	DeletesPastConstants bool

	// JoinsSubqueriesOfWrites: a one-table UPDATE or DELETE with IN or EXISTS, and without ORDER BY or LIMIT, is run as
	// a join. Otherwise it searches its table as if the subquery were not there, and runs the subquery for each row.
	JoinsSubqueriesOfWrites bool
	// KeepsSubqueriesOfWrites: in that case the subquery may still run once and have its rows kept.
	KeepsSubqueriesOfWrites bool
	// TestsSubqueriesPerRow: such a statement searches even if a subquery has made the WHERE false,
	// and a subquery with a derived table cannot narrow the search.
	TestsSubqueriesPerRow bool
	// SubqueriesFirst: every statement answers its subqueries of single rows before it reads anything else.
	// Without it only a query does, after its own tables of single rows.
	SubqueriesFirst bool
	// JoinsExists: EXISTS may become a join, as IN does.
	JoinsExists bool
	// JoinsAnyExists: it may even if no equality ties it to the outer query.
	JoinsAnyExists bool
	// AntiJoins: a correlated NOT EXISTS, and a NOT IN without NULLs, are joins too, so the rows that they rule out stay locked.
	AntiJoins bool
	// WeighsSubqueryRuns: IN, and an EXISTS that is a join, are read once if that reads no more than a run for each outer row.
	WeighsSubqueryRuns bool
	// JoinsAnySubquery: an IN subquery with groups or a UNION may become a join. Without it only a mere search does.
	JoinsAnySubquery bool
	// WeedsOutDuplicates: a join that starts with an IN subquery's look-up, and goes on by a unique key, takes the
	// subquery's rows one by one. Otherwise it reads them all first.
	WeedsOutDuplicates bool
	// SearchesByExpressions: a comparison of an expression can use an index on a column that is generated from it.
	SearchesByExpressions bool
	// WritesMayReadTarget: a subquery of a write may read the table being changed, without error 1093.
	WritesMayReadTarget bool

	// SortsByReference: a write's sort, and one of rows too wide to carry along, breaks ties by the row's reference.
	// Without it only the heap of a sort with LIMIT does, and only rows with a long text are too wide.
	SortsByReference bool
	// TiesRiseInHeap: in the heap of a sort with LIMIT, a new row moves above an equal one.
	TiesRiseInHeap bool
	// SortsGroups: GROUP BY implies ORDER BY.
	SortsGroups bool
	// PushesIntoDerived: a condition on a derived table's columns alone narrows the search that fills it.
	PushesIntoDerived bool
	// LimitsWhileFilling: LIMIT stops the filling of a temporary table, such as that of a UNION.
	LimitsWhileFilling bool
	// KeepsDerivedOrder: a query of one merged derived table takes over its ORDER BY.
	KeepsDerivedOrder bool
	// FullGroupBy: the default sql_mode has ONLY_FULL_GROUP_BY.
	FullGroupBy bool
	// FollowsDependencies: that mode allows the columns which follow from those grouped by, and covers ORDER BY too.
	FollowsDependencies bool
	// StrictDeletes: a failed conversion in a DELETE is an error, as in the other writes.
	StrictDeletes bool

	Programs ProgramRules

	GeneratedError int // the error for a value given to a generated column
}

var (
	mysql57Planner = PlannerRules{
		Programs: mysql57Programs,
		SeekCost: 1, RowsSharePages: true, RoundsIntegerKeys: true,
		PushesDownBackwards: true, SortsFromRange: true, SortsByReference: true, TiesRiseInHeap: true,
		SortsGroups: true, KeepsDerivedOrder: true, FullGroupBy: true, FollowsDependencies: true,
		StrictDeletes: true, GeneratedError: 3105, SearchesByExpressions: true,
	}
	mysql80Planner = PlannerRules{
		Programs: mysql80Programs,
		SeekCost: 1, RowsSharePages: true, StopsAtPrimarySuffix: true, SortsMixedRanges: true,
		RoundsIntegerKeys: true, FoldsLiterals: true, PushesDownBackwards: true, TiesRiseInHeap: true,
		PushesIntoDerived: true, LimitsWhileFilling: true,
		GuessesFilters: true, HashJoins: true, ReadsOnAfterConstants: true, DistinctCutsOneTable: true,
		JoinsReadSemiConsistently: true, UpdatesRangesAsItGoes: true, DeletesPastConstants: true,
		JoinsSubqueriesOfWrites: true, JoinsExists: true, JoinsAnyExists: true, AntiJoins: true, WeighsSubqueryRuns: true,
		KeepsDerivedOrder: true, FullGroupBy: true, FollowsDependencies: true,
		StrictDeletes: true, GeneratedError: 3105, SearchesByExpressions: true, WeedsOutDuplicates: true,
	}
	mariadbPlanner = PlannerRules{
		Programs:         mariadbPrograms,
		PrefersShortKeys: true, StopsAtPrimarySuffix: true, ScansForUniqueInequality: true, ScansForRowEquality: true,
		SeekCost: 0.125, RoundsIntegerKeys: true, EliminatesTables: true, OuterValuesFixOrder: true,
		KeepsSubqueriesOfWrites: true, TestsSubqueriesPerRow: true, SubqueriesFirst: true,
		JoinsExists: true, JoinsAnySubquery: true, WritesMayReadTarget: true,
		SortsByReference: true, SortsGroups: true, GeneratedError: 1906,
	}
)
