package run

import (
	"context"
	"fmt"
	"math"
	"time"

	"github.com/percolate/percolate/internal/system/resources"
	"github.com/percolate/percolate/pipelines/internal/config"
	"github.com/percolate/percolate/pipelines/internal/store"
)

// Plan is what a run would do, and what it would take. Its JSON is the output of
// `percolate plan --json`.
type Plan struct {
	Dir    string         `json:"dir"`
	Stages []PlannedStage `json:"stages"`

	Missing       int64   `json:"missing"`
	CPUSeconds    float64 `json:"cpu_seconds"`
	Seconds       float64 `json:"seconds"` // by the clock
	Workers       int     `json:"workers"`
	MemoryBytes   int64   `json:"memory_bytes"`   // at the peak, of all processes
	OverheadBytes int64   `json:"overhead_bytes"` // the fixed part of that
	DiskBytes     int64   `json:"disk_bytes"`     // that the run adds
	GrantedCPUs   int     `json:"granted_cpus"`
	Granted       int64   `json:"granted_memory_bytes"`

	Targets []PlannedTarget `json:"targets,omitempty"`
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
	DiskBytes     int64   `json:"disk_bytes"`

	SharedBytes int64 `json:"shared_bytes"`
	WorkerBytes int64 `json:"worker_bytes"`
	Workers     int64 `json:"workers"`
}

// The fixed overhead of memory, for garbage, rows on their way to the store, and the report.
const hostOverhead, workerOverhead, pluginSlack = 256 << 20, 32 << 20, 80 << 20

// What the report and each stage take, however few the samples.
const (
	reportSeconds, engineSeconds, observableSeconds = 0.1, 0.02, 0.04
	reportBytes, tableBytes                         = 500 << 10, 16 << 10
)

// MakePlan looks at a folder, which need not exist, and tries a few samples. It
// writes nothing. With targets, the plan is for the budget that is forecast to reach them.
func MakePlan(ctx context.Context, file *config.Pipeline, o Options) (plan *Plan, err error) {
	defer resources.PaceCollector(o.garbage(), math.MaxInt)()
	aim := o.aim(file)
	var targets []PlannedTarget
	if len(o.Targets) > 0 {
		s := newStages(Extended(file, aim), true)
		targets, aim, err = s.planTargets(ctx, file, aim, o)
		if s.close(); err != nil {
			return nil, err
		}
	}
	if plan, err = planBudgets(ctx, Extended(file, aim), o); err == nil {
		plan.Targets = targets
	}
	return plan, err
}

func planBudgets(ctx context.Context, p *config.Pipeline, o Options) (*Plan, error) {
	began := time.Now()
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
		fmt.Fprintln(o.Stderr, "Note:", note)
	}
	lanes, err := s.lanes(o.Shard, func(engine string) []store.Task { return snapshot.Missing(engine, o.Shard) })
	if err != nil {
		return nil, err
	}
	plan := &Plan{Dir: o.Dir, Workers: o.workers(), GrantedCPUs: o.Grant.CPUs, Granted: o.Grant.Memory}
	var missing int64
	for _, n := range lanes {
		missing += n.missing
	}
	room := s.spreadOver(lanes, int(max(min(int64(plan.Workers), missing), 1)), o.engineMemory())
	starts, copies := 2.0, int64(room.processes-1)*room.each // evaluating the file configured every plugin too
	if copies > 0 {
		starts++
	}
	total := totals{fixed: starts * time.Since(began).Seconds()}
	plugins := resources.Descendants()
	configured := plugins.Peak()
	for _, l := range p.Lattices {
		plan.Stages = append(plan.Stages, PlannedStage{Address: l.Address, Plugin: l.Plugin.Name})
	}
	end := time.Now().Add(planBudget)
	for i, e := range p.Engines {
		v := surveyor{stages: s, study: snapshot, plugins: plugins, pluginsAtStart: plugins.Peak(), memory: o.engineMemory(), processes: room.processes}
		v.deadline = time.Now().Add(time.Until(end) / time.Duration(len(p.Engines)-i))
		stage := PlannedStage{e.Address, e.Kind().Name, []string{e.Lattice.String()}, e.Tables(), new(true), nil}
		for _, n := range lanes {
			if n.engine != e {
				continue
			}
			c, from, err := v.costOf(ctx, n)
			if err != nil {
				return nil, err
			}
			stage.Sizes = append(stage.Sizes, total.add(n, c, from, o, room.forRigs))
			*stage.Current = *stage.Current && n.missing == 0
		}
		plan.Stages = append(plan.Stages, stage)
	}
	for _, block := range p.Observables {
		plan.addObservable(block, snapshot)
	}
	plan.sumUp(total, newScheduler(lanes, plan.Workers, room.forRigs).mostHeld()+copies+max(configured+int64(total.plugins), plugins.Peak()))
	return plan, nil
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

// totals gathers the costs of all lanes.
type totals struct {
	missing int64
	cost            // of all samples; plugins is the most that any lane's workers take
	longest float64 // seconds of the lane that fewer workers take longest over
	cramped float64 // seconds of the lanes in which not every worker fits
	fixed   float64 // seconds before and after the samples
}

func (t *totals) add(n *lane, c cost, from basis, o Options, memory int64) PlannedSize {
	const spread = 1.6 // a run meets larger samples than a trial does
	plugins := spread * c.plugins
	fit := max(1, (memory-n.shared)/(n.perRig+int64(plugins)+1))
	workers := min(int64(o.workers()), n.missing, fit)
	all, setUp := c.times(float64(n.missing)), c.setUp*float64(workers)
	t.missing += n.missing
	t.cpu, t.clock, t.serial = t.cpu+all.cpu+setUp, t.clock+all.clock+setUp, t.serial+all.serial
	t.reduce, t.disk, t.plugins = t.reduce+all.reduce, t.disk+all.disk, max(t.plugins, plugins*float64(workers))
	if workers > 0 {
		alone := c.setUp + c.clock*math.Ceil(float64(n.missing)/float64(workers))
		if t.longest = max(t.longest, alone); fit < int64(o.workers()) {
			t.cramped += alone
		}
	}
	return PlannedSize{
		L: n.size, Wanted: n.wanted, Stored: n.wanted - n.missing, Missing: n.missing,
		SampleSeconds: c.cpu, CPUSeconds: all.cpu + setUp, Basis: from, DiskBytes: int64(all.disk),
		SharedBytes: n.shared, WorkerBytes: n.perRig + int64(plugins), Workers: workers,
	}
}

// sumUp takes the time from whichever limit binds. The engines and the plugins need so much memory.
func (p *Plan) sumUp(t totals, memory int64) {
	t.fixed, t.disk = t.fixed+reportSeconds, t.disk+reportBytes
	for _, stage := range p.Stages {
		if stage.Current == nil || *stage.Current {
			continue
		}
		if t.disk += float64(len(stage.Tables) * tableBytes); stage.Sizes != nil {
			t.fixed += engineSeconds
		} else {
			t.fixed += observableSeconds
		}
	}
	p.Missing, p.CPUSeconds, p.DiskBytes = t.missing, t.fixed+t.cpu+t.reduce, int64(t.disk)
	p.Seconds = t.fixed + max(t.cpu/float64(p.GrantedCPUs), t.clock/float64(p.Workers), t.serial, t.longest, t.cramped) + t.reduce
	p.OverheadBytes = hostOverhead + pluginSlack + workerOverhead*min(int64(p.Workers), p.Missing)
	p.MemoryBytes = p.OverheadBytes + memory
}
