package store

import (
	"context"
	"errors"
	"time"

	"github.com/apache/arrow/go/v17/arrow"
)

var errPending = errors.New("the store is not implemented yet")

// ErrBusy is wrapped by the error of an Open that a live run stands in the way of.
var ErrBusy = errors.New("the folder is in use")

// ErrStale is wrapped by the error of reading a reduction that is not current.
var ErrStale = errors.New("not computed from the samples now stored")

// Claim makes dir a results folder, unless it holds something else. Call it
// before putting other files there, such as logs. Open calls it too.
func Claim(dir string) error { return errPending }

// Writer adds one shard's samples to a folder. It is safe for concurrent use.
type Writer struct{}

// Open locks the shard in dir, creating the folder if need be, and binds the
// study's stages to the stored data: a renamed stage keeps its data, and changed
// physics is refused. Damaged files are set aside, so their samples are missing.
func Open(ctx context.Context, dir string, study Study, shard Shard) (*Writer, error) {
	return nil, errPending
}

// Notes tells the user what Open did: files set aside, stages renamed.
func (w *Writer) Notes() []string { return nil }

// Task is work that is missing: some samples of one size of one engine.
type Task struct {
	Engine  string
	L       int64
	Samples Range
	P       []float64 // the values to run, ascending; none at the threshold
	Tables  []Ref     // the tables to make, of the engine and its measures
}

// Slice returns the task for the i-th to the (j-1)-th of its samples.
func (t Task) Slice(i, j int64) Task {
	t.Samples = t.Samples.Slice(i, j)
	return t
}

// Missing returns the shard's missing work for an engine, by size and first sample.
func (w *Writer) Missing(engine string) []Task { return nil }

// Batch collects the rows of a task, which are stored all or not at all. It
// holds a few megabytes at most, and spills the rest. It is for one goroutine.
type Batch struct{}

// Begin starts a batch for a task from Missing, or a slice of one. Batches may
// finish in any order. Make them some tens of milliseconds long, or one sample.
func (w *Writer) Begin(task Task) *Batch { return nil }

// Append adds rows, in order of sample and p, to one of the task's tables. Rows
// for other tables of the study are ignored, being stored already. It copies
// the rows, so the caller may reuse their memory.
func (b *Batch) Append(table Ref, rows arrow.Record) error { return errPending }

// Finish hands the batch to the next commit, with the engine's strategy and CPU
// time for the timing table. It commits at once if much is waiting.
func (b *Batch) Finish(strategy string, cpu time.Duration) error { return errPending }

// Abort drops the batch. After Finish it does nothing.
func (b *Batch) Abort() {}

// Commit makes the finished batches durable, atomically, and then joins small
// files unless ctx is done. After an error the writer can only be closed.
func (w *Writer) Commit(ctx context.Context) error { return errPending }

// Committed returns how many samples this writer has committed.
func (w *Writer) Committed() int64 { return 0 }

// Snapshot returns what is committed now, by all shards. Reductions put into it
// are stored in the folder.
func (w *Writer) Snapshot() (*Snapshot, error) { return nil, errPending }

// Close commits and unlocks. The last run to leave a folder shows the current
// reductions and timing under tables/.
func (w *Writer) Close() error { return errPending }

// Snapshot is a folder at one moment. It is safe for concurrent use.
type Snapshot struct{}

// Read takes a snapshot without writing or locking. Reductions put into it stay
// in memory.
func Read(dir string) (*Snapshot, error) { return nil, errPending }

// Preview is Read as if study had been bound, and fails as Open would on changed
// physics. The folder need not exist.
func Preview(dir string, study Study) (*Snapshot, error) { return nil, errPending }

// Study returns what the folder is asked to hold. Do not change it.
func (s *Snapshot) Study() *Study { return nil }

// Missing is Writer.Missing for any shard.
func (s *Snapshot) Missing(engine string, shard Shard) []Task { return nil }

// Progress says how much of one size of a table is there.
type Progress struct {
	L      int64 `json:"L"`
	Wanted int64 `json:"wanted"`
	Stored int64 `json:"stored"`
	// Usable counts the samples in an unbroken run from the start of a shard.
	// Only they are read: slow samples are the large ones, so the rest are biased.
	Usable  int64   `json:"usable"`
	Missing []Range `json:"missing"`
}

// Progress reports on a table of an engine or a measure, by size.
func (s *Snapshot) Progress(table Ref) []Progress { return nil }

// Complete reports whether all the samples behind a table are stored.
func (s *Snapshot) Complete(table Ref) bool { return false }

// Timing is a row of an engine's timing table.
type Timing struct {
	L          int64   `json:"L"`
	Strategy   string  `json:"strategy"`
	CPUSeconds float64 `json:"cpu_seconds"`
	Samples    int64   `json:"n_samples"`
}

// Timing returns an engine's timing, by size and strategy.
func (s *Snapshot) Timing(engine string) []Timing { return nil }

// Schema returns the schema of a table, or nil if the study has no such table.
func (s *Snapshot) Schema(table Ref) *arrow.Schema { return nil }

// Scan streams any table, in bounded memory: the usable samples that the study
// asks for, in order of L, sample and p; timing; or a current reduction. Files are
// verified first. A record is valid only during the call, and holds one size.
func (s *Snapshot) Scan(ctx context.Context, table Ref, visit func(arrow.Record) error) error {
	return errPending
}

// Reduced reports whether a reducer's tables are stored, whole and current.
func (s *Snapshot) Reduced(stage string) bool { return false }

// PutReduction records a reducer's tables, by name, as made from this snapshot.
// A table that is left out is empty.
func (s *Snapshot) PutReduction(ctx context.Context, stage string, tables map[string][]arrow.Record) error {
	return errPending
}
