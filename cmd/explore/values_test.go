package main

import (
	"slices"
	"testing"
	"time"
)

func TestSize(t *testing.T) {
	for text, want := range map[string]size{
		"0": 0, "4096": 4096, "64k": 64 << 10, "512MiB": 512 << 20, "512 MB": 512 << 20, "1.5G": 3 << 29, "2t": 2 << 40, "0.1b": 1,
	} {
		var got size
		if err := got.Set(text); err != nil || got != want {
			t.Errorf("size %q = %d, %v; want %d", text, got, err, want)
		}
	}
	for _, text := range []string{"", "-1", "G", "1X", "1iB", "1e9", "9999999T"} {
		if err := new(size).Set(text); err == nil {
			t.Errorf("size %q is accepted", text)
		}
	}
}

func TestDuration(t *testing.T) {
	for text, want := range map[string]time.Duration{"30": 30 * time.Second, "0.5": time.Second / 2, "1m30s": 90 * time.Second} {
		var got duration
		if err := got.Set(text); err != nil || time.Duration(got) != want {
			t.Errorf("duration %q = %v, %v; want %v", text, got, err, want)
		}
	}
	for _, text := range []string{"", "-1s", "soon", "5m3"} {
		if err := new(duration).Set(text); err == nil {
			t.Errorf("duration %q is accepted", text)
		}
	}
}

func TestShardsDivideTheFilesWhateverTheirOrder(t *testing.T) {
	files := []string{"e", "a", "d", "b", "c"}
	var joined []string
	for index := 1; index <= 3; index++ {
		slices.Reverse(files)
		part := (&shard{index, 3}).pick(files)
		if len(part) < 1 || len(part) > 2 {
			t.Errorf("part %d of 3 is %q", index, part)
		}
		joined = append(joined, part...)
	}
	slices.Sort(joined)
	if !slices.Equal(joined, []string{"a", "b", "c", "d", "e"}) {
		t.Errorf("the parts add up to %q", joined)
	}
}
