package suggest

import "testing"

func TestClosest(t *testing.T) {
	known := []string{"account", "accounts", "balance", "id", "c", "invariant"}
	for word, want := range map[string]string{
		"acount":    "account",
		"ACCOUNTS":  "accounts",
		"blaance":   "balance",
		"di":        "id",
		"invarient": "invariant",
		"x":         "",
		"orders":    "",
		"":          "",
	} {
		if got, ok := Closest(word, known); got != want || ok != (want != "") {
			t.Errorf("Closest(%q) = %q, %v; want %q", word, got, ok, want)
		}
	}
}
