package spec

// MetadataMode is the mode of a metadata lock, which the server takes above InnoDB (sql/mdl.cc).
type MetadataMode uint8

// The modes on a table, then those on the whole server and on committing.
const (
	SharedReading    MetadataMode = iota // SELECT
	SharedWriting                        // writes, and FOR UPDATE
	SharedUpgradable                     // ALTER TABLE while it lets others write
	SharedReadOnly                       // LOCK TABLES READ
	SharedNoWrite                        // ALTER TABLE while it copies
	SharedNoAccess                       // LOCK TABLES WRITE
	Exclusive                            // ALTER TABLE at its start and end
	GlobalIntention                      // a running write, or a writer's COMMIT
	GlobalShared                         // FLUSH TABLES WITH READ LOCK
)

// String returns the mode in the words of performance_schema.metadata_locks.
func (m MetadataMode) String() string {
	return [...]string{
		"SHARED_READ", "SHARED_WRITE", "SHARED_UPGRADABLE", "SHARED_READ_ONLY", "SHARED_NO_WRITE",
		"SHARED_NO_READ_WRITE", "EXCLUSIVE", "INTENTION_EXCLUSIVE", "SHARED",
	}[m]
}

// A row is a request and a column another session's lock, in the order of the constants.
// A request waits where there is a G if that lock is granted, and where there is a B also if it is waiting.
var metadataWaits = [...]string{
	SharedReading:    ".....BB..",
	SharedWriting:    "...GBBB..",
	SharedUpgradable: "..G.GGB..",
	SharedReadOnly:   ".B...BB..",
	SharedNoWrite:    ".GG.GGB..",
	SharedNoAccess:   "GGGGGGB..",
	Exclusive:        "GGGGGGG..",
	GlobalIntention:  "........B",
	GlobalShared:     ".......G.",
}

// WaitsFor reports whether a request waits for another session's lock. Priority goes by mode, not by arrival:
// a waiting ALTER TABLE holds up new readers, but a waiting LOCK TABLES READ lets new writers pass.
func (m MetadataMode) WaitsFor(other MetadataMode, granted bool) bool {
	cell := metadataWaits[m][other]
	return cell == 'B' || cell == 'G' && granted
}

// Covers reports whether holding m makes a request needless: it keeps out all that the request would.
func (m MetadataMode) Covers(want MetadataMode) bool {
	for other := range MetadataMode(len(metadataWaits)) {
		if want.WaitsFor(other, true) && !m.WaitsFor(other, true) {
			return false
		}
	}
	return true
}

// MetadataWait is a session that waits for a metadata lock.
type MetadataWait struct {
	Mode      MetadataMode
	OnCommits bool // a global mode, on committing and not on writing
	Opening   bool // it is opening a statement's tables, and holds no lock from before
	Named     bool // it waits in GET_LOCK
	BackedOff bool // it has backed off before
}

// BacksOff reports whether a deadlock's victim lets go and tries again, where others get error 1213.
func (r *MetadataRules) BacksOff(w MetadataWait) bool {
	return w.Opening || r.WeakFirstLocks && w.Mode == SharedReadOnly || r.ReadLockGivesWay && w.Mode == GlobalShared && !w.OnCommits
}

// DeadlockWeight ranks the waiters of a cycle of metadata locks (MDL_ticket::get_deadlock_weight).
// The lightest loses, so statements give way to DDL.
func (r *MetadataRules) DeadlockWeight(w MetadataWait) int {
	const readLock, statement, named, ddl = 0, 2, 4, 6
	if w.BackedOff && !r.LightRetries {
		w.BackedOff = false
		return r.DeadlockWeight(w) + 1
	}
	switch {
	case r.ReadLockGivesWay && w.Mode == GlobalShared && !w.OnCommits:
		return readLock
	case w.Named:
		return named
	case w.Mode <= SharedWriting, r.LightRetries && (w.Opening || w.OnCommits):
		return statement
	}
	return ddl
}

// Locking gives the mode that LOCK TABLES first takes on a table, which is implied if only a foreign key leads to it.
func (r *MetadataRules) Locking(write, implied bool) MetadataMode {
	switch {
	case write && implied && r.WeakFirstLocks:
		return SharedWriting
	case write:
		return SharedNoAccess
	case r.WeakFirstLocks:
		return SharedReading
	}
	return SharedReadOnly
}

// ReleasesAtSavepoint reports whether ROLLBACK TO drops the metadata locks taken since the savepoint. It does for a
// transaction without InnoDB locks, or else for any where there is no binary log.
func (p *Profile) ReleasesAtSavepoint(hasLocks bool) bool {
	if p.Metadata.SavepointsGoByBinlog {
		return !p.LogBin
	}
	return !hasLocks
}

// OpensChildren reports whether a write takes metadata locks on the tables whose foreign keys refer to its own.
func (r *MetadataRules) OpensChildren(insert bool) bool {
	return r.InsertOpensChildren || !insert && r.ChangeOpensChildren
}

// MetadataRules are the ways in which the engines' server-level locks differ.
type MetadataRules struct {
	// FlushWaitsForReaders: FLUSH TABLES WITH READ LOCK waits for the tables that running reads and LOCK TABLES
	// have open, and their next users with it.
	FlushWaitsForReaders bool
	// TablesBeforeGlobal: a writer locks its table before it meets the global read lock. DDL then lets go again.
	TablesBeforeGlobal bool
	// ReadLockGivesWay: a waiting FLUSH TABLES WITH READ LOCK backs off from any deadlock.
	ReadLockGivesWay bool
	// LightRetries: a waiter that can back off, or that waits to commit, weighs as little as a statement.
	// Otherwise one that has backed off wins the next tie.
	LightRetries bool
	// WeakFirstLocks: LOCK TABLES opens tables as a statement would, and only then keeps writers out of those it names.
	WeakFirstLocks bool
	// NoWaitApplies: NOWAIT refuses to wait for a metadata lock too.
	NoWaitApplies bool
	// SavepointsGoByBinlog: see ReleasesAtSavepoint.
	SavepointsGoByBinlog bool

	// Across foreign keys, the tables that a write opens beside its own.
	OpensParents, ChangeOpensChildren, InsertOpensChildren bool
	// JoinedOpenRelatives: an UPDATE opens those of every table that it joins, changed or not.
	JoinedOpenRelatives bool
	// UncheckedOpensNone: with foreign_key_checks off, only LOCK TABLES opens any.
	UncheckedOpensNone bool
	// RelativesCountAsNamed: under LOCK TABLES those tables must be locked too, and can be used once they are.
	RelativesCountAsNamed bool
	// DDLLocksRelatives: ALTER TABLE keeps other DDL out of the table's parents and children. At its end, DDL needs to
	// itself the children, and the parents of the foreign keys that it makes, drops or renames.
	DDLLocksRelatives bool
	// AlterStopsCascades: ALTER TABLE keeps writers out of the tables from which a cascade can reach its own.
	AlterStopsCascades bool
	// DDLAwaitsChildren: at its end, DDL waits in InnoDB for the transactions that have locks in the table's children.
	DDLAwaitsChildren bool
}

var (
	mysql57Metadata = MetadataRules{FlushWaitsForReaders: true, LightRetries: true, AlterStopsCascades: true}
	mysql80Metadata = MetadataRules{
		FlushWaitsForReaders: true, LightRetries: true,
		OpensParents: true, ChangeOpensChildren: true, JoinedOpenRelatives: true, UncheckedOpensNone: true, DDLLocksRelatives: true,
	}
	mariadbMetadata = MetadataRules{
		TablesBeforeGlobal: true, ReadLockGivesWay: true, WeakFirstLocks: true, NoWaitApplies: true, SavepointsGoByBinlog: true,
		ChangeOpensChildren: true, InsertOpensChildren: true, RelativesCountAsNamed: true, DDLAwaitsChildren: true,
	}
)
