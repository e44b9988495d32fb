package host_test

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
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
	if read("fault") != "" {
		os.Exit(3)
	}
	if configuring {
		return fmt.Sprintf(`{"lattice": {"dilution": %q}}`, read("answer"))
	}
	return fmt.Sprintf(`{"copies": true, "loaded": {"far": %q, "%d": ""}, %s`, read("stamp"), os.Getpid(), catalogue[1:])
}

// newCopies returns a function that tells which of at most two processes serves a worker.
func newCopies(t *testing.T, source host.Source) (*bench, func(worker int) (int, error)) {
	b := benchOf(t, source)
	check(t, os.WriteFile(filepath.Join(b.dir, "script.txt"), nil, 0o666))
	l := b.square("[4]")
	o := b.observable("rogue", "", engineOn(l, "engine.e", nil))
	b.AllowProcesses(2)
	return b, func(worker int) (int, error) {
		m, err := o.Measurer(t.Context(), worker)
		if err != nil {
			return 0, err
		}
		defer m.Close()
		check(t, b.sample(l, 4, 1, nil, m.Add))
		made, err := m.Flush()
		if err != nil {
			return 0, err
		}
		return int(made[0].Column(2).(*array.Int64).Value(0)), nil
	}
}

func pidsOf(t *testing.T, serving func(int) (int, error)) (pids [4]int) {
	for worker := range pids {
		var err error
		pids[worker], err = serving(worker)
		check(t, err)
	}
	return pids
}

func TestWorkersShareTheProcessesAllowed(t *testing.T) {
	b, serving := newCopies(t, self("rogue", "copies"))
	pids := pidsOf(t, serving)
	if pids[0] == pids[1] || pids[2] != pids[0] || pids[3] != pids[1] {
		t.Fatalf("the workers are served by %v", pids)
	}
	b.AllowProcesses(1)
	if now := pidsOf(t, serving); now[1] != pids[0] || syscall.Kill(pids[1], 0) == nil {
		t.Errorf("with one process allowed, %v serve, or %d lives on", now, pids[1])
	}
	b.AllowProcesses(2)
	pids = pidsOf(t, serving)
	if b.Close(); syscall.Kill(pids[1], 0) == nil {
		t.Error("a copy outlives its host")
	}

	_, serving = newCopies(t, self("rogue", "none"))
	if pids := pidsOf(t, serving); pids[0] != pids[1] {
		t.Errorf("a program that asks for no copies is served by %v", pids)
	}
}

func TestACopyOfAnotherProgramIsNotUsed(t *testing.T) {
	for _, edited := range []string{"script.txt", "neighbour.txt", "stamp", "answer"} {
		b, serving := newCopies(t, self("rogue", "copies", "script.txt"))
		check(t, os.WriteFile(filepath.Join(b.dir, edited), []byte("edited"), 0o666))
		pids := pidsOf(t, serving)
		if _, notes := b.Copies(); pids[1] != pids[0] || pids[3] != pids[0] || len(notes) != 1 {
			t.Errorf("after an edit to %s, %v serve, with the notes %q", edited, pids, notes)
		}
	}
}

func TestTheEndOfACopyIsThePlugins(t *testing.T) {
	t.Parallel()
	b, serving := newCopies(t, self("rogue", "copies"))
	watched, stop := b.Watch(t.Context())
	defer stop()
	check(t, syscall.Kill(pidsOf(t, serving)[1], syscall.SIGKILL))
	<-watched.Done()
	wantError(t, context.Cause(watched), `serving observable "rogue", died`)

	b, serving = newCopies(t, self("rogue", "copies"))
	check(t, os.WriteFile(filepath.Join(b.dir, "fault"), []byte("exit"), 0o666))
	_, err := serving(1)
	wantError(t, err, `observable "rogue" needs a further process`, "exit status 3")

	_, serving = newCopies(t, impatient(self("rogue", "copies"), 3*time.Second))
	pids := pidsOf(t, serving)
	check(t, syscall.Kill(pids[1], syscall.SIGSTOP))
	_, err = syscall.Wait4(pids[1], nil, syscall.WUNTRACED, nil) // until all its threads have stopped
	check(t, err)
	_, err = serving(1)
	if wantError(t, err, "seems to hang"); syscall.Kill(pids[0], 0) != nil {
		t.Error("the first process was ended for a copy's fault")
	}
}

func TestOnlyAProgramWithCopiesIsKeptToOneThread(t *testing.T) {
	for _, c := range []struct{ fault, set, want string }{{"copies", "", "1"}, {"copies", "3", "3"}, {"none", "", ""}} {
		if t.Setenv("OMP_NUM_THREADS", c.set); c.set == "" {
			check(t, os.Unsetenv("OMP_NUM_THREADS"))
		}
		b, serving := newCopies(t, shell(fmt.Sprintf(`printf %%s "$OMP_NUM_THREADS" > $$; exec '%s' rogue %s`, self().Command[0], c.fault)))
		for _, pid := range pidsOf(t, serving) {
			if got, err := os.ReadFile(filepath.Join(b.dir, fmt.Sprint(pid))); err != nil || string(got) != c.want {
				t.Errorf("%+v: a process has %q threads (%v)", c, got, err)
			}
		}
	}
}
