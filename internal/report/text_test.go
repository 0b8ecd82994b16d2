package report

import (
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func TestSafe(t *testing.T) {
	for text, want := range map[string]string{
		"plain 'text', 余额 and é":     "plain 'text', 余额 and é",
		"\x1b[2J\x1b]0;title\a":      `\x1b[2J\x1b]0;title\a`,
		"a\r\nb\tc\x00\x7f":          `a\r\nb\tc\x00\x7f`,
		"\u009b31m":                  `\u009b31m`,
		"\x9b31m\xff":                `\x9b31m\xff`,
		"\u202eevil\u2066\u200f":     `\u202eevil\u2066\u200f`,
		"\u2028\uffff\U000e0041":     `\u2028\uffff\U000e0041`,
		"\U0001f469\u200d\U0001f4bb": "\U0001f469\u200d\U0001f4bb",
	} {
		if got := Safe(text); got != want {
			t.Errorf("Safe(%+q) = %s, want %s", text, got, want)
		}
	}
}

func TestWrap(t *testing.T) {
	for _, test := range []struct {
		text string
		want []string
	}{
		{"", []string{""}},
		{"one two three", []string{"one two", "three"}},
		{"ten chars! and on", []string{"ten chars!", "and on"}},
		{"gap (5, 10]", []string{"gap", "(5, 10]"}},
		{"row id = 100", []string{"row", "id = 100"}},
		{"a  b", []string{"a  b"}},
		{"a 0123456789abc", []string{"a 01234567", "89abc"}},
		{"x账户余额不足请充值", []string{"x账户余额", "不足请充值"}},
		{strings.Repeat("e\u0301", 11), []string{strings.Repeat("e\u0301", 10), "e\u0301"}},
	} {
		if got := wrap(test.text, 10); !slices.Equal(got, test.want) {
			t.Errorf("wrap(%q, 10) = %q, want %q", test.text, got, test.want)
		}
	}
}

func TestWrapKeepsTheTextAndTheWidth(t *testing.T) {
	squeeze := func(text string) string { return strings.ReplaceAll(text, " ", "") }
	rapid.Check(t, func(t *rapid.T) {
		text := rapid.StringOf(rapid.SampledFrom([]rune("ab  ,账é😀"))).Draw(t, "text")
		columns := rapid.IntRange(2, 20).Draw(t, "columns")
		lines := wrap(text, columns)
		if squeeze(strings.Join(lines, "")) != squeeze(text) {
			t.Fatalf("the lines %q are not the text", lines)
		}
		for _, line := range lines {
			if width(line) > columns {
				t.Fatalf("%q is too wide", line)
			}
		}
	})
}
