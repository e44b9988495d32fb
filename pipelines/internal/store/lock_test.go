package store

import (
	"context"
	"encoding/json"
	"errors"
	"os"
	"testing"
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
	if runs := must(must(Read(dir)).Runs()); len(runs) != 1 || runs[0].PID != os.Getpid() || runs[0].Shard != (Shard{0, 2}) {
		t.Errorf("runs: %v", runs)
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

func TestLocksOfTheDeadAreTaken(t *testing.T) {
	for kernel, age := range map[string]time.Duration{thisKernel(): 0, "another machine's": lease + time.Second} {
		f := unsynced(t.TempDir())
		for _, name := range []string{folderLock, Whole.name(), Shard{1, 3}.name()} {
			leaveLock(t, f, name, kernel, age)
		}
		wantCommitted(t, run(t, f.root, testStudy(4), Whole), 6)
	}
}

func TestLockOfAnotherMachineIsRespected(t *testing.T) {
	t.Parallel()
	f := unsynced(t.TempDir())
	leaveLock(t, f, Whole.name(), "another machine's", 0)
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
