package store

import (
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/apache/arrow/go/v17/arrow"
)

// limitOpenFiles holds for the whole process, so its test must not be parallel.
func limitOpenFiles(t *testing.T, limit uint64) {
	var before syscall.Rlimit
	check(t, syscall.Getrlimit(syscall.RLIMIT_NOFILE, &before))
	check(t, syscall.Setrlimit(syscall.RLIMIT_NOFILE, &syscall.Rlimit{Cur: limit, Max: before.Max}))
	t.Cleanup(func() { check(t, syscall.Setrlimit(syscall.RLIMIT_NOFILE, &before)) })
}

func TestMoreShardsThanOpenFiles(t *testing.T) {
	const shards = 50
	dir, out, temp, study := t.TempDir(), t.TempDir(), t.TempDir(), testStudy(3*shards, 0.3, 0.6)
	t.Setenv("TMPDIR", temp)
	limitOpenFiles(t, 40)
	first := open(t, dir, study, Shard{0, shards}) // while it stays, the others do not tidy the folder
	for i := int64(1); i < shards; i++ {
		w := open(t, dir, study, Shard{i, shards})
		for _, task := range w.Missing(samplesTable.Stage) {
			check(t, doTask(w, task))
		}
		check(t, w.Close())
	}
	check(t, doTask(first, first.Missing(samplesTable.Stage)[0].Slice(1, 3)))
	check(t, first.Commit(t.Context()))
	if got := len(must(scanLines(must(Read(dir)), samplesTable))); got != 2*(225-5) {
		t.Errorf("with nothing usable of the first shard, there are %d rows", got)
	}
	check(t, fill(first, 1))
	check(t, first.Close())
	checkWhole(t, dir, study)
	merge(t, out, dir)
	checkWhole(t, out, study)
	if left := must(os.ReadDir(temp)); len(left) > 0 {
		t.Errorf("%s is left in TMPDIR", left[0].Name())
	}
	t.Setenv("TMPDIR", filepath.Join(temp, "absent"))
	_, err := scanLines(must(Read(dir)), samplesTable)
	wantError(t, err, "set TMPDIR")
}

func TestFilesJoinedDuringAScan(t *testing.T) {
	dir, study := t.TempDir(), testStudy(12)
	limitOpenFiles(t, 40)
	w := open(t, dir, study, Whole)
	check(t, fill(w, 3))
	var got []string
	check(t, must(Read(dir)).Scan(t.Context(), samplesTable, func(rec arrow.Record) error {
		got = append(got, lines(rec)...)
		return w.compact(t.Context(), smallFiles)
	}))
	if n := len(tableFiles(t, dir, samplesTable)); n != 1 {
		t.Errorf("the table has %d files", n)
	}
	sameLines(t, "the rows", got, wantedLines(study, samplesTable))
}
