package pipelines

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/percolate/percolate/internal/system/exit"
	"github.com/percolate/percolate/pipelines/internal/progress"
	"github.com/percolate/percolate/pipelines/internal/run"
	"github.com/percolate/percolate/pipelines/internal/status"
	"github.com/percolate/percolate/pipelines/internal/store"
)

// MergeOptions are the arguments of [Merge].
type MergeOptions struct {
	Dirs         []string // results folders, which are only read
	Out          string   // a new folder, or one of the same experiment
	AllowPlugins bool     // start the outside plugins that the folders name

	Stdout io.Writer // for the estimates
	Stderr io.Writer // for messages
}

// Merge joins results folders of one experiment, counting each sample once, and
// says what is missing. If nothing is, it makes the summaries and fits. It first
// compares a few of their samples, and refuses if those differ.
func Merge(ctx context.Context, o MergeOptions) error {
	if o.Out == "" || len(o.Dirs) == 0 {
		return exit.With(exit.Usage, errors.New("merge needs --out DIR, and the folders to merge into it"))
	}
	o.Stdout, o.Stderr = orDiscard(o.Stdout), orDiscard(o.Stderr)
	ctx = store.WithMessages(ctx, o.Stderr)
	writer, merged, err := store.Merge(ctx, o.Out, o.Dirs, run.MergeCheck(o.AllowPlugins, o.Stderr))
	if err == nil {
		for _, note := range writer.Notes() {
			fmt.Fprintln(o.Stderr, "Note:", note)
		}
		o.describe(merged)
		err = cmp.Or(o.conclude(ctx, writer), writer.Close())
	}
	if err != nil && ctx.Err() != nil {
		return exit.With(exit.Resumable, fmt.Errorf("%w; the same command carries on", context.Cause(ctx)))
	}
	return err
}

func (o MergeOptions) describe(merged []store.Merged) {
	for _, m := range merged {
		fmt.Fprintf(o.Stderr, "Samples from %s: %s new, %s there already.\n", m.Dir, progress.Count(m.Added), progress.Count(m.Overlap))
		for _, table := range m.Left {
			fmt.Fprintf(o.Stderr, "Warning: its table %s is left out, since the merged pipeline has none.\n", table)
		}
		for _, column := range m.LeftColumns {
			fmt.Fprintf(o.Stderr, "Warning: its column %s is left out, since another folder lacks it.\n", column)
		}
	}
}

func (o MergeOptions) conclude(ctx context.Context, writer *store.Writer) error {
	snapshot, err := writer.Snapshot()
	if err != nil {
		return err
	}
	if status.Of(o.Out, snapshot).Complete {
		if err := run.Reduce(ctx, snapshot, run.ReduceOptions{AllowPlugins: o.AllowPlugins, Stderr: o.Stderr}); err != nil {
			return fmt.Errorf("%s has every sample, but not every fit: %w", o.Out, err)
		}
	}
	fmt.Fprint(o.Stderr, status.Of(o.Out, snapshot).Shortfall())
	return run.PrintEstimates(ctx, o.Stdout, snapshot)
}
