package store

import (
	"context"
	"encoding/json"
	"errors"
	"os"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

func wantBusy(t *testing.T, dir string, study Study, shard Shard) {
	t.Helper()
	if _, err := Open(t.Context(), dir, study, shard); !errors.Is(err, ErrBusy) {
		t.Errorf("shard %s: the error is %v", shard, err)
	}
}

func TestRunsThatClashAreRefused(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	w := open(t, dir, testStudy(10), Shard{0, 2})
	wantBusy(t, dir, testStudy(10), Shard{0, 2})
	wantBusy(t, dir, testStudy(10), Whole)
	wantBusy(t, dir, testStudy(20), Shard{1, 2})
	run(t, dir, testStudy(10), Shard{1, 2})
	if runs, _, err := must(Read(dir)).Runs(t.Context()); err != nil || len(runs) != 1 || runs[0].PID != os.Getpid() || runs[0].Shard != (Shard{0, 2}) {
		t.Errorf("runs: %v, %v", runs, err)
	}
	check(t, w.Close())
	wantCommitted(t, run(t, dir, testStudy(10), Whole), 8)
	if locks := must(w.folder.list(locksDir)); len(locks) > 0 {
		t.Errorf("locks are left: %q", locks)
	}
}

// leaveLock writes a lock that no process holds.
func leaveLock(t *testing.T, f folder, name, kernel string, age time.Duration) {
	t.Helper()
	path, then := f.path(locksDir+"/"+name), time.Now().Add(-age)
	check(t, f.claim())
	check(t, os.WriteFile(path, must(json.Marshal(lockRecord{Run{Whole, "node7", 4321, then}, kernel})), 0o666))
	check(t, os.Chtimes(path, then, then))
}

const elsewhere = "another machine's"

// skews are how far a file server's clock is behind ours.
var skews = []time.Duration{0, lease + 5*time.Second, 24 * time.Hour, -24 * time.Hour}

// keepLock is a run on another machine, which lives until the test ends.
func keepLock(t *testing.T, f folder, name string, skew time.Duration) {
	leaveLock(t, f, name, elsewhere, skew)
	go func() {
		for sleep(t.Context(), heartbeat) == nil {
			stamp := time.Now().Add(-skew)
			_ = os.Chtimes(f.path(locksDir+"/"+name), stamp, stamp) // the test sees if it has gone
		}
	}()
}

// withEachSkew runs a test on a folder with some results, and on a simulated clock.
func withEachSkew(t *testing.T, test func(t *testing.T, f folder, skew time.Duration)) {
	for _, skew := range skews {
		f := unsynced(t.TempDir())
		run(t, f.root, testStudy(4), Shard{0, 2})
		synctest.Test(t, func(t *testing.T) { test(t, f, skew) })
	}
}

// timeOpen returns how long a run waits to enter a folder, and what it says meanwhile.
func timeOpen(t *testing.T, f folder, shard Shard) (time.Duration, string) {
	var said strings.Builder
	start := time.Now()
	w := must(f.open(WithMessages(t.Context(), &said), testStudy(4), shard))
	waited := time.Since(start)
	check(t, w.Close())
	return waited, said.String()
}

func TestLocksOfTheDeadOnThisMachineAreTakenAtOnce(t *testing.T) {
	withEachSkew(t, func(t *testing.T, f folder, skew time.Duration) {
		for _, name := range []string{folderLock, Whole.name(), Shard{1, 3}.name()} {
			leaveLock(t, f, name, thisKernel(), skew)
		}
		if waited, said := timeOpen(t, f, Whole); waited > 0 || said != "" {
			t.Errorf("skew %v: it waited %v, and said %q", skew, waited, said)
		}
	})
}

func TestSilentLocksAreTakenAfterOneLease(t *testing.T) {
	withEachSkew(t, func(t *testing.T, f folder, skew time.Duration) {
		wantLease := func(locks, who string) {
			waited, said := timeOpen(t, f, Shard{0, 9})
			if waited < lease || waited > lease+time.Second || strings.Count(said, "Waiting for the lock of another run"+who) != 1 {
				t.Errorf("skew %v, %s: it waited %v, and said %q", skew, locks, waited, said)
			}
		}
		leaveLock(t, f, folderLock, elsewhere, skew)
		wantLease("the folder's lock", " (shard 0/1, process 4321 on node7")
		check(t, os.WriteFile(f.path(locksDir+"/"+folderLock), nil, 0o666))
		wantLease("an empty lock", ".")

		for i := range int64(8) {
			leaveLock(t, f, Shard{i, 9}.name(), elsewhere, skew)
		}
		keepLock(t, f, Shard{8, 9}.name(), skew)
		wantLease("many shards' locks", " (")
		if left := must(f.list(locksDir)); !slices.Equal(left, []string{Shard{8, 9}.name()}) {
			t.Errorf("skew %v: the locks left are %q", skew, left)
		}
	})
}

func TestLiveLocksSurviveAnyClock(t *testing.T) {
	withEachSkew(t, func(t *testing.T, f folder, skew time.Duration) {
		keepLock(t, f, Shard{1, 2}.name(), skew)
		if waited, _ := timeOpen(t, f, Shard{0, 2}); waited > 0 {
			t.Errorf("skew %v: a fellow shard waited %v", skew, waited)
		}
		wantBusy(t, f.root, testStudy(4), Shard{1, 2})
		wantBusy(t, f.root, testStudy(4), Whole)

		keepLock(t, f, folderLock, skew)
		ctx, cancel := context.WithTimeout(t.Context(), 3*lease)
		defer cancel()
		if _, err := f.open(ctx, testStudy(4), Shard{0, 2}); !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("skew %v: while the folder's lock is held, the error is %v", skew, err)
		}
	})
}

func TestRunsOfOtherMachinesAreToldByTheirTouches(t *testing.T) {
	withEachSkew(t, func(t *testing.T, f folder, skew time.Duration) {
		keepLock(t, f, Shard{0, 3}.name(), skew)
		keepLock(t, f, Shard{1, 3}.name(), skew)
		leaveLock(t, f, Shard{2, 3}.name(), elsewhere, skew)
		running, silent, err := must(Read(f.root)).Runs(t.Context())
		if locks := must(f.list(locksDir)); err != nil || len(running) != 2 || len(silent) != 1 || len(locks) != 3 {
			t.Errorf("skew %v: %v are running and %v silent, with the locks %q (%v)", skew, running, silent, locks, err)
		}
	})
}

func TestLockOfAnotherMachineIsRespected(t *testing.T) {
	t.Parallel()
	f := unsynced(t.TempDir())
	leaveLock(t, f, Whole.name(), elsewhere, 0)
	ctx, cancel := context.WithTimeout(t.Context(), 100*time.Millisecond)
	defer cancel()
	if _, err := f.open(ctx, testStudy(4), Whole); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("while the lock is silent, the error is %v", err)
	}
	beating := &lock{file: must(os.OpenFile(f.path(locksDir+"/"+Whole.name()), os.O_RDWR, 0)), stop: make(chan struct{})}
	go beating.beat([]byte("{"))
	defer beating.release()
	_, err := f.open(t.Context(), testStudy(4), Whole)
	wantError(t, err, "in use", "process 4321 on node7")
}

func TestRunThatLostItsLockCommitsNothing(t *testing.T) {
	dir := t.TempDir()
	old := open(t, dir, testStudy(10), Whole)
	check(t, os.Remove(old.lock.path))
	run(t, dir, testStudy(10), Whole)
	wantError(t, fill(old, 5), "was removed")
	checkWhole(t, dir, testStudy(10))
}
