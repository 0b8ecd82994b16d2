package digest

import (
	"strconv"
	"testing"
)

func TestStringsHashApartWhereverTheyAreCut(t *testing.T) {
	const text = "\x00\x00abcdefghijklmnop\x00"
	seen := map[Sum]int{}
	for at := range len(text) + 1 {
		var h Hasher
		h.String(text[:at])
		h.String(text[at:])
		if other, clash := seen[h.Sum()]; clash {
			t.Errorf("the cuts at %d and %d have one fingerprint", other, at)
		}
		seen[h.Sum()] = at
	}
}

func TestAMapKeepsEachKeysValue(t *testing.T) {
	const keys = 1000
	var m Map[int]
	keyOf := func(n int) Sum { return Sum{Hi: uint64(n) + 1, Lo: uint64(n % 7)} } // most collide
	for n := range keys {
		if !m.Put(keyOf(n), -1) || m.Put(keyOf(n), n) {
			t.Fatalf("key %d is not new just once", n)
		}
	}
	for n := range 2 * keys {
		if value, found := m.Get(keyOf(n)); found != (n < keys) || found && value != n {
			t.Fatalf("key %d gives %d, %v", n, value, found)
		}
	}
}

func TestACacheGrowsOnlyIfItIsOfUse(t *testing.T) {
	for asked, large := range map[int]bool{1: false, 2: true} {
		var c Cache[int]
		computed := 0
		for n := range 3 * mostAnswers {
			for range asked {
				if c.Get(Of(strconv.Itoa(n)), func() int { computed++; return n }) != n {
					t.Fatalf("key %d has another's answer", n)
				}
			}
		}
		if slots := c.answers.Slots(); computed != 3*mostAnswers || slots > 2*mostAnswers || (slots > mostAnswers) != large {
			t.Errorf("each asked %d times: %d answers computed, and %d slots", asked, computed, slots)
		}
	}
}
