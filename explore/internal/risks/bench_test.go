//go:build unix

package risks

import (
	"flag"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/nextkey-go/nextkey/explore/internal/check"
)

var folders = flag.String("folders", "../../../corpus", "the folders whose scenarios BenchmarkCheck times, with commas between")

// BenchmarkCheck gives the spread of the CPU time that a whole check of one file takes, without and with risks.
func BenchmarkCheck(b *testing.B) {
	var texts []string
	for folder := range strings.SplitSeq(*folders, ",") {
		paths, err := filepath.Glob(filepath.Join(folder, "*.sql"))
		if err != nil || paths == nil {
			b.Fatalf("no scenario in %s (error: %v)", folder, err)
		}
		for _, path := range paths {
			data, err := os.ReadFile(path)
			if err != nil {
				b.Fatal(err)
			}
			texts = append(texts, string(data))
		}
	}
	b.Run("verdicts", func(b *testing.B) { timeEach(b, texts, check.Options{}) })
	b.Run("risks", func(b *testing.B) { timeEach(b, texts, check.Options{Risks: true}) })
}

func timeEach(b *testing.B, texts []string, o check.Options) {
	var times []time.Duration
	for b.Loop() {
		for _, text := range texts {
			before := cpuTime(b)
			if _, err := Check(b.Context(), mustParse(b, text), o); err != nil {
				b.Fatal(err)
			}
			times = append(times, cpuTime(b)-before)
		}
	}
	slices.Sort(times)
	for unit, percent := range map[string]int{"s-median": 50, "s-p90": 90, "s-p99": 99, "s-slowest": 100} {
		b.ReportMetric(times[(len(times)*percent+99)/100-1].Seconds(), unit)
	}
}

func cpuTime(b *testing.B) time.Duration {
	var usage syscall.Rusage
	if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
		b.Fatal(err)
	}
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}
