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
	keys digest.Map[struct{}]
	_    [24]byte // a cache line each
}

const slotBytes = 16

// add reports whether a fingerprint is new.
func (v *visited) add(key digest.Sum) bool {
	s := &v.shards[key.Hi>>56]
	s.Lock()
	defer s.Unlock()
	before := s.keys.Slots()
	isNew := s.keys.Put(key, struct{}{})
	if grown := s.keys.Slots() - before; grown > 0 {
		v.bytes.Add(int64(grown) * slotBytes)
	}
	return isNew
}

func (v *visited) has(key digest.Sum) bool {
	s := &v.shards[key.Hi>>56]
	s.Lock()
	defer s.Unlock()
	_, found := s.keys.Get(key)
	return found
}
