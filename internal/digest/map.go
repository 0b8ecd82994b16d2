package digest

// Map is a hash table by fingerprints, which need no hashing again. The zero Map is empty. The zero Sum is no key.
type Map[T any] struct {
	slots []slot[T]
	count int
}

type slot[T any] struct {
	value T // first, since a last field of no size would be padded
	key   Sum
}

// slotOf returns where a key is, or would go.
func (m *Map[T]) slotOf(key Sum) *slot[T] {
	mask := uint64(len(m.slots) - 1)
	for at := key.Lo & mask; ; at = (at + 1) & mask {
		if s := &m.slots[at]; s.key == key || s.key == (Sum{}) {
			return s
		}
	}
}

// Get returns a key's value, if it has one.
func (m *Map[T]) Get(key Sum) (value T, found bool) {
	if m.count == 0 {
		return value, false
	}
	s := m.slotOf(key)
	return s.value, s.key != Sum{}
}

// Put gives a key a value, and reports whether the key is new.
func (m *Map[T]) Put(key Sum, value T) (isNew bool) {
	if 4*m.count >= 3*len(m.slots) {
		m.grow()
	}
	s := m.slotOf(key)
	isNew = s.key == Sum{}
	if isNew {
		m.count++
	}
	s.key, s.value = key, value
	return isNew
}

func (m *Map[T]) grow() {
	old := m.slots
	m.slots = make([]slot[T], max(4, 2*len(old)))
	for _, s := range old {
		if s.key != (Sum{}) {
			*m.slotOf(s.key) = s
		}
	}
}

// Slots returns how many entries the table has memory for.
func (m *Map[T]) Slots() int { return len(m.slots) }

// Cache remembers recent answers by the fingerprints of their questions. It forgets them all when it is full, which
// only costs time. The zero Cache is ready.
type Cache[T any] struct {
	answers Map[T]
	hits    int // since it last forgot
}

// A cache stays small enough for the processor's, unless one question in so many has been asked before.
const fewAnswers, mostAnswers, worthKeeping = 500, 12_000, 32

// Get returns the answer for a key, which it computes unless it is known.
func (c *Cache[T]) Get(key Sum, compute func() T) T {
	if answer, known := c.answers.Get(key); known {
		c.hits++
		return answer
	}
	answer := compute()
	if n := c.answers.count; n >= mostAnswers || n >= fewAnswers && c.hits*worthKeeping < n {
		clear(c.answers.slots)
		c.answers.count, c.hits = 0, 0
	}
	c.answers.Put(key, answer)
	return answer
}
