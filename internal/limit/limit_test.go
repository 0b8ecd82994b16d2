package limit

import (
	"context"
	"errors"
	"math"
	"runtime/debug"
	"testing"
	"testing/fstest"
	"testing/synctest"
	"time"
)

func TestCgroupMemory(t *testing.T) {
	for name, c := range map[string]struct {
		files map[string]string
		want  int64
	}{
		"none":      {nil, math.MaxInt64},
		"unlimited": {map[string]string{"proc/self/cgroup": "0::/\n", "sys/fs/cgroup/memory.max": "max\n"}, math.MaxInt64},
		"version 2, on a parent": {map[string]string{
			"proc/self/cgroup": "0::/a/b\n", "sys/fs/cgroup/a/b/memory.max": "max\n", "sys/fs/cgroup/a/memory.max": "1000\n",
		}, 1000},
		"version 1, mounted as the root": {map[string]string{
			"proc/self/cgroup": "5:cpu:/other\n4:memory:/docker/1\n", "sys/fs/cgroup/memory/memory.limit_in_bytes": "2000\n",
		}, 2000},
	} {
		root := fstest.MapFS{}
		for path, text := range c.files {
			root[path] = &fstest.MapFile{Data: []byte(text)}
		}
		if got := cgroupMemory(root); got != c.want {
			t.Errorf("%s: got %d, want %d", name, got, c.want)
		}
	}
}

func TestDefaultRespectsGOMEMLIMIT(t *testing.T) {
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(50 << 20))
	if got := DefaultMemory(); got != 50<<20 {
		t.Errorf("got %d", got)
	}
}

func TestPhasesShareOneGrace(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		start := time.Now()
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		ctx, release := Bound(ctx, 0)
		defer release()
		for range 3 {
			longer, release := Grace(ctx, Last)
			<-longer.Done()
			if took := time.Since(start); took != time.Second+Last || !errors.Is(Err(longer), Timeout) {
				t.Errorf("it ends after %v with %v", took, Err(longer))
			}
			release()
		}
		time.Sleep(watchEvery) // for the watchers' last look
	})
}

func TestAwaitLeavesWorkThatOutlastsItsContext(t *testing.T) {
	if n, err := Await(t.Context(), func() (int, error) { return 7, nil }); n != 7 || err != nil {
		t.Errorf("got %d, %v", n, err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	_, err := Await(ctx, func() (int, error) {
		cancel()
		<-t.Context().Done()
		return 0, nil
	})
	if reason, _ := Reached(err); reason != Interrupt {
		t.Errorf("got %v, want an interrupt", err)
	}
}

func TestAwaitPanicsInItsCaller(t *testing.T) {
	defer func() {
		if recover() == nil {
			t.Error("the panic is lost")
		}
	}()
	_, _ = Await(t.Context(), func() (int, error) { panic("a fault") })
}
