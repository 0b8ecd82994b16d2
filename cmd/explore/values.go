package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"
)

// format is the value of --format.
type format struct {
	name    string
	choices []string
}

// formatFlag gives a command --format, with text, json and the others named.
func formatFlag(cmd *cobra.Command, others ...string) *format {
	f := &format{"text", append([]string{"text", "json"}, others...)}
	cmd.Flags().Var(f, "format", "the report's `form`: "+strings.Join(f.choices, ", "))
	completeFlag(cmd, "format", cobra.FixedCompletions(f.choices, cobra.ShellCompDirectiveNoFileComp))
	return f
}

func (f *format) String() string { return f.name }
func (f *format) Type() string   { return "string" }

func (f *format) Set(value string) error {
	f.name = strings.ToLower(value)
	if !slices.Contains(f.choices, f.name) {
		return fmt.Errorf("the choices are %s", strings.Join(f.choices, ", "))
	}
	return nil
}

// count is a number that cannot be negative. Zero stands for its flag's default.
type count int64

func (c *count) String() string { return strconv.FormatInt(int64(*c), 10) }
func (c *count) Type() string   { return "int" }

func (c *count) Set(value string) error {
	n, err := strconv.ParseInt(strings.ReplaceAll(value, "_", ""), 10, 64)
	if err != nil || n < 0 {
		return errors.New("it takes a whole number, 0 or more")
	}
	*c = count(n)
	return nil
}

// duration is a time.Duration that may also be given as a bare number of seconds.
type duration time.Duration

func (d *duration) Type() string { return "duration" }

func (d *duration) String() string {
	if *d == 0 {
		return ""
	}
	return time.Duration(*d).String()
}

func (d *duration) Set(value string) error {
	parsed, err := time.ParseDuration(value)
	if err != nil && strings.Trim(value, "0123456789.") == "" {
		parsed, err = time.ParseDuration(value + "s")
	}
	if err != nil || parsed < 0 {
		return errors.New("it takes a time such as 500ms, 30s or 10m")
	}
	*d = duration(parsed)
	return nil
}

// bound ends a context after the duration, unless that is zero.
func (d *duration) bound(ctx context.Context) (context.Context, context.CancelFunc) {
	if *d == 0 {
		return context.WithCancel(ctx)
	}
	return context.WithTimeout(ctx, time.Duration(*d))
}

// size is a number of bytes. As in MySQL's own settings, its units are powers of 1024 however they are spelled.
type size int64

func (s *size) String() string { return strconv.FormatInt(int64(*s), 10) }
func (s *size) Type() string   { return "size" }

func (s *size) Set(value string) error {
	match := regexp.MustCompile(`^(\d+(?:\.\d+)?) ?(?:([kmgt])i?)?b?$`).FindStringSubmatch(strings.ToLower(value))
	if match == nil {
		return errors.New("it takes a size such as 512MiB or 2G")
	}
	bytes, err := strconv.ParseFloat(match[1], 64)
	if match[2] != "" {
		bytes = math.Ldexp(bytes, 10*(1+strings.Index("kmgt", match[2])))
	}
	if err != nil || bytes >= 1<<60 {
		return errors.New("that is more than any machine has")
	}
	*s = size(math.Ceil(bytes))
	return nil
}

// shard is the value of --shard: part number index, from 1, out of total. The zero value is the whole.
type shard struct{ index, total int }

func (s *shard) Type() string { return "string" }

func (s *shard) String() string {
	if s.total == 0 {
		return ""
	}
	return fmt.Sprintf("%d/%d", s.index, s.total)
}

func (s *shard) Set(value string) error {
	before, after, _ := strings.Cut(value, "/")
	index, indexErr := strconv.Atoi(before)
	total, totalErr := strconv.Atoi(after)
	if indexErr != nil || totalErr != nil || index < 1 || index > total {
		return errors.New("it takes I/N with I from 1 to N, such as 2/4")
	}
	*s = shard{index, total}
	return nil
}

// pick deals out the files in sorted order, so that the parts are disjoint however each shell ordered them.
func (s *shard) pick(files []string) (part []string) {
	if s.total == 0 {
		return files
	}
	for i, file := range slices.Sorted(slices.Values(files)) {
		if i%s.total == s.index-1 {
			part = append(part, file)
		}
	}
	return part
}
