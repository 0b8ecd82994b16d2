package search

import (
	"sync"
	"sync/atomic"

	"github.com/nextkey-go/nextkey/internal/digest"
)

// visited is a set of fingerprints. Its tables hold no pointers, so the garbage collector never scans them,
// and they grow one at a time, so memory never doubles at once.
type visited struct {
	shards [256]shard
	bytes  atomic.Int64
}

type shard struct {
	sync.Mutex
	slots []digest.Sum // open addressing; the zero Sum is an empty slot
	count int
	_     [24]byte // a cache line each
}

const slotBytes = 16

// add reports whether a fingerprint is new.
func (v *visited) add(key digest.Sum) bool {
	s := &v.shards[key.Hi>>56]
	s.Lock()
	defer s.Unlock()
	if 4*s.count >= 3*len(s.slots) {
		old := s.slots
		s.slots = make([]digest.Sum, max(16, 2*len(old)))
		v.bytes.Add(int64(len(s.slots)-len(old)) * slotBytes)
		for _, known := range old {
			if known != (digest.Sum{}) {
				*s.slot(known) = known
			}
		}
	}
	slot := s.slot(key)
	if *slot == key {
		return false
	}
	*slot = key
	s.count++
	return true
}

func (v *visited) has(key digest.Sum) bool {
	s := &v.shards[key.Hi>>56]
	s.Lock()
	defer s.Unlock()
	return s.count > 0 && *s.slot(key) == key
}

// slot returns where a key is, or would go.
func (s *shard) slot(key digest.Sum) *digest.Sum {
	mask := uint64(len(s.slots) - 1)
	for at := key.Lo & mask; ; at = (at + 1) & mask {
		if slot := &s.slots[at]; *slot == key || *slot == (digest.Sum{}) {
			return slot
		}
	}
}
