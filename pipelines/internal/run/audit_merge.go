package run

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"

	"github.com/percolate/percolate/pipelines/internal/config"
	"github.com/percolate/percolate/pipelines/internal/store"
)

// MergeCheck returns the check that folders' samples are of one experiment. It holds
// all to the merged pipeline, as far as that can run here, and then to each other.
func MergeCheck(allowPlugins bool, stderr io.Writer) store.MergeCheck {
	return func(ctx context.Context, joint *store.Study, folders []*store.Stored) error {
		m := mergeAudit{folders: folders, allowPlugins: allowPlugins, notes: notes{to: stderr}}
		p, unusable := StoredPipeline(joint)
		if unusable == nil {
			m.stages = newStages(p, allowPlugins)
			defer m.close()
		}
		for _, e := range joint.Engines {
			m.unmade, m.unsteady = map[string]error{}, nil
			if unusable != nil {
				m.unmade[e.Address] = unusable
			} else if err := m.remake(ctx, p.Engine(addressOf(e.Address))); err != nil {
				return err
			}
			for _, stage := range e.Stages() {
				if err := m.compareFolders(ctx, e.Address, stage); err != nil {
					return err
				}
			}
		}
		// The fits are made by the reducers as they are now.
		for _, r := range joint.Reducers {
			if unusable == nil && allowPlugins {
				if o, err := m.observable(ctx, addressOf(r.Address)); err == nil {
					noteReducerCode(joint, o)
				}
			}
		}
		return ctx.Err()
	}
}

type mergeAudit struct {
	*stages
	notes
	folders      []*store.Stored
	allowPlugins bool

	// Of the engine at hand.
	unmade   map[string]error // why a stage's samples were not made again
	unsteady []place
}

// remake audits each folder's samples of an engine.
func (m *mergeAudit) remake(ctx context.Context, e *config.Engine) error {
	engine, work := e.Address.String(), 0.0
	var refs []store.Ref
	for _, folder := range m.folders {
		refs = append(refs, folder.Tables(engine)...)
		for _, t := range folder.Timing(engine) {
			work += t.CPUSeconds
		}
	}
	failed, err := m.configure(ctx, e, refs)
	if maps.Copy(m.unmade, failed); err != nil {
		m.unmade[engine] = err
		return ctx.Err()
	}
	// The samples were made on many machines, and a merge is waited for on one.
	const longest, perFolder = 60, 0.1 // seconds
	left := min(max(5, work/50), longest) + perFolder*float64(len(m.folders))
	for i, folder := range m.folders {
		a, share := m.newAudit(e, folder), left/float64(len(m.folders)-i)
		b := budget{first: left, origins: share, others: 0.2 / float64(len(m.folders)*len(m.Engines)), shard: store.Whole}
		if slices.ContainsFunc(a.tables, func(table store.Ref) bool { return m.newProgramIn(i, table.Stage) }) {
			b.first = forever
		}
		unchecked, err := a.run(ctx, b)
		a.close()
		if err == nil {
			err = a.verdict()
		}
		if err != nil && a.hasOutside() && ctx.Err() == nil {
			return fmt.Errorf("%w\nNothing was merged. Folders that were all made before a change are merged without --allow-plugins", err)
		} else if err != nil {
			return fmt.Errorf("%w\nNothing was merged", err)
		}
		if left -= a.took.Seconds(); unchecked != "" && m.unmade[engine] == nil {
			m.unmade[engine] = notHere{fmt.Errorf("in %s, for one, %s", folder.Dir(), unchecked)}
		}
		m.unsteady = append(m.unsteady, a.unsteady...)
		m.say(a.unsteadyNotes()...)
	}
	return nil
}

// programsDiffer returns the first folder to record programs for a stage, if this one records only others.
func (m *mergeAudit) programsDiffer(stage string, folder *store.Stored) (from *store.Stored) {
	for _, first := range m.folders {
		if known := first.Programs(stage); len(known) > 0 {
			if own := folder.Programs(stage); len(own) > 0 && !slices.ContainsFunc(own, func(p string) bool { return slices.Contains(known, p) }) {
				return first
			}
			break
		}
	}
	return nil
}

// newProgramIn reports whether the folders' programs differ, and the i-th is the first to have its own.
func (m *mergeAudit) newProgramIn(i int, stage string) bool {
	own := m.folders[i].Programs(stage)
	return !slices.ContainsFunc(m.folders[:i], func(earlier *store.Stored) bool { return slices.Equal(earlier.Programs(stage), own) }) &&
		slices.ContainsFunc(m.folders, func(other *store.Stored) bool { return m.programsDiffer(stage, other) != nil })
}

// compareFolders holds a stage's samples in each folder to those of an earlier one that
// has some of them too. It goes by the programs' hashes where nothing else tells.
func (m *mergeAudit) compareFolders(ctx context.Context, engine string, stage store.Stage) error {
	unmadeStage := stage.Address
	if m.unmade[unmadeStage] == nil {
		unmadeStage = engine // whose note speaks for all its measures
	}
	unmade := m.unmade[unmadeStage]
	first, unseen, held := store.Ref{Stage: stage.Address, Table: stage.Tables[0].Name}, 0, 0
	for i, folder := range m.folders {
		if !slices.Contains(folder.Tables(engine), first) {
			continue
		}
		shared, err := m.compareShared(ctx, engine, stage, i)
		if err != nil {
			return err
		}
		if held++; held > 1 && !shared {
			unseen++
		}
		other := m.programsDiffer(stage.Address, folder)
		switch _, outside := errors.AsType[*needsOutside](unmade); {
		case other == nil:
		case outside && !shared:
			return fmt.Errorf("%s was made by other programs in %s than in %s, and they share no sample to compare.\n"+
				"Nothing was merged. If you trust the folders, add --allow-plugins, which makes a few of their samples again", stage.Address, other.Dir(), folder.Dir())
		case unmade == nil || shared:
			m.say(fmt.Sprintf("Note: the folders have %s from different programs; the samples compared are the same, but the change may show in others.", stage.Address))
		default:
			m.say(fmt.Sprintf("Warning: the folders have %s from different programs, and may be of different experiments.", stage.Address))
		}
	}
	if unmade != nil && unseen > 0 {
		m.say(fmt.Sprintf("Note: %s is not fully compared between the folders: %v.", unmadeStage, unmade))
	}
	return nil
}

// compareShared reports whether the i-th folder has samples of an earlier one, and refuses if they differ.
func (m *mergeAudit) compareShared(ctx context.Context, engine string, stage store.Stage, i int) (shared bool, err error) {
	for _, t := range stage.Tables {
		table, second := store.Ref{Stage: stage.Address, Table: t.Name}, m.folders[i]
		for _, first := range m.folders[:i] {
			witnesses := first.Shared(second, table)
			if len(witnesses) == 0 {
				continue
			}
			var ds differences
			for _, w := range witnesses {
				if err := ds.compareStored(ctx, table, w, first, second); err != nil {
					return false, err
				}
			}
			for _, d := range ds.significant() {
				if !excused(d, m.unsteady, engine) {
					return false, fmt.Errorf("%s and %s have other samples of %s: %s.\nNothing was merged. A plugin was changed between the two, or a processor computes wrongly: "+
						"leave one folder out, and make its samples again. If a plugin's rows do not follow from the seed, --allow-plugins finds that out",
						first.Dir(), second.Dir(), stage.Address, d.describe("is %s in the first and %s in the second"))
				}
			}
			shared = true
			break
		}
	}
	return shared, nil
}

func (ds *differences) compareStored(ctx context.Context, table store.Ref, w store.Witness, first, second *store.Stored) error {
	was, err := first.Rows(ctx, table, w)
	if err != nil {
		return err
	}
	defer was.Close()
	now, err := second.Rows(ctx, table, w)
	if err != nil {
		return err
	}
	defer now.Close()
	return ds.comparer(table, w, was).addAll(ctx, now)
}
