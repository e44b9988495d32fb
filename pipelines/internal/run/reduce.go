package run

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"syscall"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"golang.org/x/sync/errgroup"

	"github.com/percolate/percolate/internal/plugin/host"
	"github.com/percolate/percolate/internal/system/resources"
	"github.com/percolate/percolate/pipelines/internal/config"
	"github.com/percolate/percolate/pipelines/internal/store"
)

// ReduceOptions say what [Reduce] may do.
type ReduceOptions struct {
	AllowPlugins bool      // start the outside plugins that the folder names
	Only         []string  // these stages and those that they read; nil for all
	Stderr       io.Writer // for notes
}

// Reduce brings a snapshot's reductions up to date, from the pipeline that its
// folder keeps. If some fail, the others are still made.
func Reduce(ctx context.Context, snapshot *store.Snapshot, o ReduceOptions) error {
	p, err := StoredPipeline(snapshot.Study())
	if err != nil {
		return err
	}
	s := newStages(p, o.AllowPlugins)
	defer s.close()
	return s.reduce(ctx, snapshot, o.Only, resources.Granted().CPUs, &notes{to: o.Stderr})
}

// A reduction is one stale reducer, on its way to being current.
type reduction struct {
	store.Reducer
	observable *observable
	worker     int
	stream     *host.Reducer
	err        error
}

// reduce makes the stale reductions. If several processes of a plugin outgrow the memory, it goes on with one.
func (s *stages) reduce(ctx context.Context, snapshot *store.Snapshot, only []string, workers int, n *notes) error {
	var short bool
	attempt := func(processes int) error {
		return resources.Guarded(ctx, func(ctx context.Context) error {
			err := s.reduceInWaves(ctx, snapshot, only, workers, processes, n)
			short = err != nil && errors.Is(errors.Join(err, context.Cause(ctx)), syscall.ENOMEM)
			return err
		})
	}
	err := attempt(workers)
	if processes := s.host.Processes(); short && processes > 1 {
		n.say(fmt.Sprintf("Reducing with %d processes of a plugin, %v; going on with 1.", processes, resources.Shortage()))
		s.restart()
		return attempt(1)
	}
	return err
}

// reduceInWaves makes together those reductions that wait for no other.
func (s *stages) reduceInWaves(ctx context.Context, snapshot *store.Snapshot, only []string, workers, processes int, n *notes) error {
	var errs []error
	pending := stale(snapshot, only)
	unmade := map[string]bool{}
	for _, r := range pending {
		unmade[r.Address] = true
	}
	for {
		var wave []*reduction
		pending = slices.DeleteFunc(pending, func(r *reduction) bool {
			waits := slices.ContainsFunc(r.Inputs, func(in store.Ref) bool { return unmade[in.Stage] && in.Stage != r.Address })
			if !waits {
				wave = append(wave, r)
			}
			return !waits
		})
		if len(wave) == 0 {
			return errors.Join(errs...) // whatever is still pending reads one that failed
		}
		for _, r := range wave {
			r.observable, r.err = s.reducerOf(ctx, r.Reducer)
		}
		if err := s.spreadWave(ctx, wave, processes, n); err != nil {
			return errors.Join(append(errs, err)...)
		}
		var group errgroup.Group
		group.SetLimit(min(workers, store.ScansAtOnce()))
		for _, readers := range byInput(wave, 0) {
			group.Go(func() error {
				reduceTogether(ctx, snapshot, readers)
				return nil
			})
		}
		_ = group.Wait() // each reduction keeps its own error
		if ctx.Err() != nil {
			return ctx.Err()
		}
		for _, r := range wave {
			unmade[r.Address] = r.err != nil
			// A damaged file, or a plugin's death, is said once.
			if r.err != nil && !slices.ContainsFunc(errs, func(err error) bool { return errors.Is(err, r.err) }) {
				errs = append(errs, r.err)
			}
		}
	}
}

// stale lists the wanted reductions that are not current, each after its inputs.
func stale(snapshot *store.Snapshot, only []string) []*reduction {
	var list []*reduction
	wanted := slices.Clone(only)
	for _, r := range slices.Backward(snapshot.Study().Reducers) {
		if only != nil && !slices.Contains(wanted, r.Address) || snapshot.Reduced(r.Address) {
			continue
		}
		list = append(list, &reduction{Reducer: r})
		for _, input := range r.Inputs {
			wanted = append(wanted, input.Stage)
		}
	}
	slices.Reverse(list)
	return list
}

// reducerOf returns the observable that makes what the folder expects of it.
func (s *stages) reducerOf(ctx context.Context, stored store.Reducer) (*observable, error) {
	var address config.Address
	if err := address.UnmarshalText([]byte(stored.Address)); err != nil {
		return nil, err
	}
	o, err := s.observable(ctx, address)
	if err != nil {
		return nil, err
	}
	if now := storedReducer(o); now.Recipe != stored.Recipe || !slices.Equal(now.Inputs, stored.Inputs) {
		return nil, fmt.Errorf("%s has changed since the folder was written; use `percolate run` to bring it up to date", address)
	}
	return o, nil
}

// byInput groups the reductions that have not failed by their i-th input. Those
// with fewer inputs make one group.
func byInput(reductions []*reduction, i int) map[store.Ref][]*reduction {
	groups := map[store.Ref][]*reduction{}
	for _, r := range reductions {
		var input store.Ref
		if i < len(r.Inputs) {
			input = r.Inputs[i]
		}
		if r.err == nil {
			groups[input] = append(groups[input], r)
		}
	}
	return groups
}

// reduceTogether makes several reductions with one scan of each table that they
// share, since decoding it costs more than most reducers do.
func reduceTogether(ctx context.Context, snapshot *store.Snapshot, reductions []*reduction) {
	reads := 0
	for _, r := range reductions {
		var err error
		r.stream, err = r.observable.Reducer(ctx, r.worker)
		if r.note(err); err == nil {
			defer r.stream.Close()
			reads = max(reads, len(r.Inputs))
		}
	}
	for read := range reads {
		for table, readers := range byInput(reductions, read) {
			if table != (store.Ref{}) {
				feed(ctx, snapshot, table, read, readers)
			}
		}
	}
	var finishing errgroup.Group
	for _, r := range reductions {
		if r.err == nil {
			finishing.Go(func() error {
				r.note(r.finish(ctx, snapshot))
				return nil
			})
		}
	}
	_ = finishing.Wait()
}

func feed(ctx context.Context, snapshot *store.Snapshot, table store.Ref, read int, readers []*reduction) {
	err := snapshot.Scan(ctx, table, func(rows arrow.Record) error {
		listening := false
		for _, r := range readers {
			if r.err == nil {
				r.note(r.stream.Send(read, rows))
			}
			listening = listening || r.err == nil
		}
		if !listening {
			return readers[0].err
		}
		return nil
	}, columnsRead(readers, read)...)
	for _, r := range readers {
		if r.err == nil {
			r.err = err
		}
	}
}

// columnsRead returns the columns that the readers ask of an input.
func columnsRead(readers []*reduction, read int) (columns []string) {
	for _, r := range readers {
		columns = append(columns, r.observable.Reads[read].Columns...)
	}
	return columns
}

// note records the reduction's failure, if err is one.
func (r *reduction) note(err error) {
	if err != nil {
		r.err = fmt.Errorf("%s: %w", r.Address, err)
	}
}

func (r *reduction) finish(ctx context.Context, snapshot *store.Snapshot) error {
	records, err := r.stream.Finish()
	if err != nil {
		return err
	}
	made := map[string][]arrow.Record{}
	for i, rows := range records {
		defer rows.Release()
		table := store.Ref{Stage: r.Address, Table: r.observable.Reduced[i].Name}
		// An older folder goes on without the columns added since, which come last.
		if kept := snapshot.Schema(table); kept != nil && kept.NumFields() < int(rows.NumCols()) {
			n := kept.NumFields()
			rows = array.NewRecord(arrow.NewSchema(rows.Schema().Fields()[:n], nil), rows.Columns()[:n], rows.NumRows())
		}
		made[table.Table] = []arrow.Record{rows}
	}
	return snapshot.PutReduction(ctx, r.Address, made)
}
