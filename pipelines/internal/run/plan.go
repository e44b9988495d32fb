package run

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"time"

	"github.com/percolate/percolate/core"
	"github.com/percolate/percolate/internal/results"
	"github.com/percolate/percolate/internal/system/resources"
	"github.com/percolate/percolate/pipelines/internal/config"
	"github.com/percolate/percolate/pipelines/internal/store"
)

// Plan is what a run would do, and what it would take. Its JSON is the output of
// `percolate plan --json`.
type Plan struct {
	Dir    string         `json:"dir"`
	Stages []PlannedStage `json:"stages"`

	Missing     int64   `json:"missing"`
	CPUSeconds  float64 `json:"cpu_seconds"`
	Seconds     float64 `json:"seconds"` // by the clock
	Workers     int     `json:"workers"`
	MemoryBytes int64   `json:"memory_bytes"` // for engines, at the size that takes most
	GrantedCPUs int     `json:"granted_cpus"`
	Granted     int64   `json:"granted_memory_bytes"`
}

// PlannedStage is one block of the pipeline.
type PlannedStage struct {
	Address config.Address `json:"address"`
	Plugin  string         `json:"plugin"`
	Inputs  []string       `json:"inputs,omitempty"`
	Tables  []string       `json:"tables,omitempty"`
	Current *bool          `json:"current,omitempty"` // a run would leave its tables as they are
	Sizes   []PlannedSize  `json:"sizes,omitempty"`   // of an engine
}

// PlannedSize is the work at one size of an engine.
type PlannedSize struct {
	L       int64 `json:"L"`
	Wanted  int64 `json:"wanted"`
	Stored  int64 `json:"stored"`  // with every table and p that is asked for
	Missing int64 `json:"missing"` // to be made, or made again

	SampleSeconds float64 `json:"cpu_seconds_per_sample"`
	CPUSeconds    float64 `json:"cpu_seconds"` // for the missing samples
	Basis         basis   `json:"basis"`

	SharedBytes int64 `json:"shared_bytes"`
	WorkerBytes int64 `json:"worker_bytes"`
	Workers     int64 `json:"workers"`
}

// basis says where an estimate of time comes from.
type basis string

const (
	fromStore basis = "stored"  // the folder's timing table
	fromTrial basis = "trial"   // a few samples, made just now
	scaled    basis = "scaled"  // a smaller size, in proportion to the sites
	guessed   basis = "guessed" // guessedPace
)

const (
	guessedPace = 20e-9 // CPU seconds a site

	trialSpan   = 30 * time.Millisecond // a size's trial aims for this
	trialLimit  = time.Second           // and is abandoned after this
	trialMemory = 1 << 30               // planning is done on login nodes
)

// MakePlan looks at a folder, which need not exist, and times a few samples. It
// writes nothing.
func MakePlan(ctx context.Context, p *config.Pipeline, o Options) (*Plan, error) {
	s := newStages(p, true)
	defer s.close()
	study, err := s.study(ctx)
	if err != nil {
		return nil, err
	}
	snapshot, err := store.Preview(o.Dir, study)
	if err != nil {
		return nil, err
	}
	for _, note := range snapshot.Lacking() {
		fmt.Fprintln(o.Stderr, note)
	}
	lanes, err := s.lanes(o.Shard, func(engine string) []store.Task { return snapshot.Missing(engine, o.Shard) })
	if err != nil {
		return nil, err
	}
	plan := &Plan{Dir: o.Dir, Workers: o.workers(), GrantedCPUs: o.Grant.CPUs, Granted: o.Grant.Memory}
	for _, l := range p.Lattices {
		plan.Stages = append(plan.Stages, PlannedStage{Address: l.Address, Plugin: l.Plugin.Name})
	}
	for _, e := range p.Engines {
		sizes, err := planSizes(ctx, e, lanes, snapshot.Timing(e.Address.String()), o)
		if err != nil {
			return nil, err
		}
		plan.addEngine(e, sizes)
	}
	for _, block := range p.Observables {
		plan.addObservable(block, snapshot)
	}
	return plan, nil
}

func (p *Plan) addEngine(e *config.Engine, sizes []PlannedSize) {
	before := p.Missing
	for _, size := range sizes {
		if size.Missing > 0 {
			p.Missing += size.Missing
			p.CPUSeconds += size.CPUSeconds
			p.Seconds += size.CPUSeconds / float64(min(size.Workers, int64(p.GrantedCPUs)))
			p.MemoryBytes = max(p.MemoryBytes, size.SharedBytes+size.Workers*size.WorkerBytes)
		}
	}
	p.Stages = append(p.Stages, PlannedStage{e.Address, e.Kind().Name, []string{e.Lattice.String()}, e.Tables(), new(p.Missing == before), sizes})
}

func (p *Plan) addObservable(block *config.Observable, snapshot *store.Snapshot) {
	address := block.Address.String()
	current := !block.Reduces || snapshot.Reduced(address)
	for _, table := range block.Tables {
		current = current && snapshot.Complete(store.Ref{Stage: address, Table: table})
	}
	stage := PlannedStage{Address: block.Address, Plugin: block.Plugin.Name, Tables: block.Tables, Current: &current}
	for _, input := range block.Inputs {
		stage.Inputs = append(stage.Inputs, input.Stage.String())
	}
	p.Stages = append(p.Stages, stage)
}

func planSizes(ctx context.Context, e *config.Engine, lanes []*lane, timing []store.Timing, o Options) ([]PlannedSize, error) {
	var sizes []PlannedSize
	pace, from := guessedPace, guessed // for a unit of volume
	for _, n := range lanes {
		if n.engine != e {
			continue
		}
		size := PlannedSize{
			L: n.size, Wanted: n.wanted, Stored: n.wanted - n.missing, Missing: n.missing,
			SampleSeconds: pace * n.volume, Basis: from, SharedBytes: n.shared, WorkerBytes: n.perRig,
			Workers: min(int64(o.workers()), n.missing, n.workersWithin(o.engineMemory())),
		}
		if seconds := n.storedPace(timing); seconds > 0 {
			size.SampleSeconds, size.Basis = seconds, fromStore
		} else if size.SampleSeconds < trialLimit.Seconds()/2 && n.rigBytes() < min(trialMemory, o.engineMemory()) {
			if seconds, err := n.trial(ctx); err != nil {
				return nil, fmt.Errorf("%s: %w", n, err)
			} else if seconds > 0 {
				size.SampleSeconds, size.Basis = seconds, fromTrial
			}
		}
		if size.Basis != guessed {
			pace, from = size.SampleSeconds/n.volume, scaled
		}
		size.CPUSeconds = size.SampleSeconds * float64(n.missing)
		sizes = append(sizes, size)
	}
	return sizes, nil
}

// storedPace returns the CPU seconds that a sample took, or 0 if the table does not
// tell. At fixed p it never does, since the list may have been another.
func (n *lane) storedPace(timing []store.Timing) float64 {
	strategy := n.engine.Strategy
	if strategy == core.Auto.String() {
		strategy = core.Frontier.String()
	}
	for _, row := range timing {
		if len(n.engine.P) == 0 && row.L == n.size && row.Strategy == strategy && row.Samples > 0 {
			return row.CPUSeconds / float64(row.Samples)
		}
	}
	return 0
}

// trial returns the engine's CPU seconds for a sample, or 0 if one takes too long.
func (n *lane) trial(ctx context.Context) (float64, error) {
	limited, cancel := context.WithTimeout(ctx, trialLimit)
	defer cancel()
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	r := rig{lane: n}
	defer r.close()

	seconds, err := 0.0, r.prepare(limited, n.engine.P)
	// Only the last round counts: the first pays for fresh memory.
	for next, count, spent := int64(0), int64(1), time.Duration(0); err == nil && (next < 2 || spent < trialSpan/2); count *= 2 {
		began := resources.ThreadTime()
		for end := next + count; next < end && err == nil; next++ {
			if err = limited.Err(); err == nil {
				err = r.run(limited, next, func(*results.Sample) error { return nil })
			}
		}
		if spent = resources.ThreadTime() - began; err == nil {
			seconds = spent.Seconds() / float64(count)
		}
	}
	if errors.Is(limited.Err(), context.DeadlineExceeded) {
		return seconds, ctx.Err()
	}
	return seconds, err
}
