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

// DeadlockWeight ranks the waiters of a cycle of metadata locks. The lightest loses, so statements give way to DDL.
func (m MetadataMode) DeadlockWeight() int {
	if m <= SharedWriting {
		return 0
	}
	return 1
}

// MetadataRules are the ways in which the engines' server-level locks differ.
type MetadataRules struct {
	// FlushWaitsForReaders: FLUSH TABLES WITH READ LOCK waits for running reads, and their tables' next users with it.
	FlushWaitsForReaders bool
}

var (
	mysql57Metadata = MetadataRules{FlushWaitsForReaders: true}
	mysql80Metadata = MetadataRules{FlushWaitsForReaders: true}
	mariadbMetadata = MetadataRules{}
)
