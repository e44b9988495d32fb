package host_test

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/apache/arrow/go/v17/arrow/array"

	"github.com/percolate/percolate/internal/plugin/host"
)

// copiesAnswer is the rogue's, when it asks for copies. Files in its folder change it.
func copiesAnswer(catalogue string, configuring bool) string {
	read := func(name string) string {
		text, _ := os.ReadFile(name)
		return string(text)
	}
	step := "describe"
	if configuring {
		step = "configure"
	}
	log, _ := os.OpenFile("log", os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0o666)
	fmt.Fprint(log, step[:1])
	time.Sleep(10 * time.Millisecond) // so that two at once would show in the log
	if fault := read("fault"); read("first") != fmt.Sprint(os.Getpid()) && fault == step {
		os.Exit(3)
	}
	fmt.Fprint(log, ".")
	_ = log.Close()
	if configuring {
		return fmt.Sprintf(`{"lattice": {"dilution": %q}}`, read("answer"))
	}
	return fmt.Sprintf(`{"copies": true, "read_only": %t, "loaded": {"far": %q, "%d": ""}, %s`, os.Getenv("READ_ONLY") != "", read("stamp"), os.Getpid(), catalogue[1:])
}

// A copyBench has a rogue that is configured, and as yet in one process.
type copyBench struct {
	*bench
	lattice *host.Lattice
	rogue   *host.Observable
}

func newCopies(t *testing.T, source host.Source) copyBench {
	b := copyBench{bench: benchOf(t, source)}
	b.put("script.txt", "")
	b.lattice = b.square("[4]")
	b.rogue = b.observable("rogue", "", engineOn(b.lattice, "engine.e", nil))
	b.put("first", fmt.Sprint(b.rogue.Plugin.PID()))
	b.put("log", "")
	return b
}

func (b copyBench) put(name, text string) {
	check(b, os.WriteFile(filepath.Join(b.dir, name), []byte(text), 0o666))
}

// log has a d for each start and a c for each configuration, and a full stop as each ends.
func (b copyBench) log() string {
	text, err := os.ReadFile(filepath.Join(b.dir, "log"))
	check(b, err)
	return string(text)
}

func (b copyBench) spread(n int, patience time.Duration) (left time.Duration, note string) {
	left, note, err := b.rogue.Plugin.Spread(b.Context(), n, []host.Stage{b.lattice, b.rogue}, patience)
	check(b, err)
	return left, note
}

// serving tells which process serves a worker.
func (b copyBench) serving(worker int) (int, error) {
	m, err := b.rogue.Measurer(b.Context(), worker)
	if err != nil {
		return 0, err
	}
	defer m.Close()
	check(b, b.sample(b.lattice, 4, 1, nil, m.Add))
	made, err := m.Flush()
	if err != nil {
		return 0, err
	}
	return int(made[0].Column(2).(*array.Int64).Value(0)), nil
}

func (b copyBench) pids() (pids [4]int) {
	for worker := range pids {
		var err error
		pids[worker], err = b.serving(worker)
		check(b, err)
	}
	return pids
}

func TestWorkersShareTheProcessesAllowed(t *testing.T) {
	b := newCopies(t, self("rogue", "copies"))
	b.spread(2, time.Hour)
	pids := b.pids()
	if pids[0] == pids[1] || pids[2] != pids[0] || pids[3] != pids[1] {
		t.Fatalf("the workers are served by %v", pids)
	}
	b.LimitProcesses(1)
	if now := b.pids(); now[1] != pids[0] || syscall.Kill(pids[1], 0) == nil {
		t.Errorf("with one process allowed, %v serve, or %d lives on", now, pids[1])
	}
	b.spread(2, time.Hour)
	pids = b.pids()
	if b.Close(); syscall.Kill(pids[1], 0) == nil {
		t.Error("a copy outlives its host")
	}

	b = newCopies(t, self("rogue", "none"))
	b.spread(2, time.Hour)
	if pids := b.pids(); pids[0] != pids[1] {
		t.Errorf("a program that asks for no copies is served by %v", pids)
	}
}

func TestCopiesTakeTurnsToGetReady(t *testing.T) {
	b := newCopies(t, self("rogue", "copies"))
	b.observable("rogue", "", engineOn(b.lattice, "engine.unused", nil))
	b.put("log", "")
	if left, _ := b.spread(4, time.Nanosecond); left == 0 || b.log() != "d.c." || b.pids()[2] != b.rogue.Plugin.PID() {
		t.Errorf("with no patience, %v is left after %q", left, b.log())
	}
	if left, _ := b.spread(4, time.Hour); left != 0 || b.log() != "d.c.d.c.d.c." || b.pids()[3] == b.pids()[1] {
		t.Errorf("with patience, %v is left after %q", left, b.log())
	}

	t.Setenv("READ_ONLY", "1")
	b = newCopies(t, self("rogue", "copies"))
	if b.spread(4, time.Hour); strings.TrimLeft(b.log(), "d.") != "c.c.c." {
		t.Errorf("read-only copies got ready as %q", b.log())
	}
}

func TestACopyThatFailsOrDiffersIsDoneWithout(t *testing.T) {
	for _, c := range []struct{ file, text, says, log string }{
		{"script.txt", "edited", "has changed", ""},
		{"neighbour.txt", "edited", "has changed", ""},
		{"stamp", "edited", "has changed", "d."},
		{"answer", "edited", "has changed", "d.c."},
		{"fault", "describe", "exit status 3", "dc."}, // the first process is configured again
		{"fault", "configure", "exit status 3", "d.cc."},
	} {
		b := newCopies(t, self("rogue", "copies", "script.txt"))
		watched, stop := b.Watch(t.Context())
		b.put(c.file, c.text)
		_, note := b.spread(4, time.Hour)
		b.spread(4, time.Hour)
		if pids := b.pids(); pids[1] != pids[0] || !strings.Contains(note, c.says) || b.log() != c.log || watched.Err() != nil {
			t.Errorf("%+v: %v serve after %q, with the note %q (%v)", c, pids, b.log(), note, context.Cause(watched))
		}
		stop()
	}
}

func TestTheEndOfACopyIsThePlugins(t *testing.T) {
	t.Parallel()
	b := newCopies(t, self("rogue", "copies"))
	b.spread(2, time.Hour)
	watched, stop := b.Watch(t.Context())
	defer stop()
	check(t, syscall.Kill(b.pids()[1], syscall.SIGKILL))
	<-watched.Done()
	wantError(t, context.Cause(watched), `serving observable "rogue", died`)

	b = newCopies(t, impatient(self("rogue", "copies"), 3*time.Second))
	b.spread(2, time.Hour)
	pids := b.pids()
	check(t, syscall.Kill(pids[1], syscall.SIGSTOP))
	_, err := syscall.Wait4(pids[1], nil, syscall.WUNTRACED, nil) // until all its threads have stopped
	check(t, err)
	_, err = b.serving(1)
	if wantError(t, err, "seems to hang"); syscall.Kill(pids[0], 0) != nil {
		t.Error("the first process was ended for a copy's fault")
	}
}

func TestOnlyAProgramWithCopiesIsKeptToOneThread(t *testing.T) {
	for _, c := range []struct{ fault, set, want string }{{"copies", "", "1"}, {"copies", "3", "3"}, {"none", "", ""}} {
		if t.Setenv("OMP_NUM_THREADS", c.set); c.set == "" {
			check(t, os.Unsetenv("OMP_NUM_THREADS"))
		}
		b := newCopies(t, shell(fmt.Sprintf(`printf %%s "$OMP_NUM_THREADS" > $$; exec '%s' rogue %s`, self().Command[0], c.fault)))
		b.spread(2, time.Hour)
		for _, pid := range b.pids() {
			if got, err := os.ReadFile(filepath.Join(b.dir, fmt.Sprint(pid))); err != nil || string(got) != c.want {
				t.Errorf("%+v: a process has %q threads (%v)", c, got, err)
			}
		}
	}
}
