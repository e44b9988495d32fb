package run

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"

	"github.com/percolate/percolate/core"
	"github.com/percolate/percolate/internal/plugin/protocol"
	"github.com/percolate/percolate/internal/system/resources"
	"github.com/percolate/percolate/pipelines/internal/store"
)

// basis says where an estimate of time comes from.
type basis string

const (
	fromStore basis = "stored"  // the folder's timing table
	fromTrial basis = "trial"   // a few samples, made just now
	scaled    basis = "scaled"  // a smaller size
	guessed   basis = "guessed" // guessedPace, or a trial that did not finish
)

const (
	guessedPace = 100e-9 // CPU seconds a site

	// Planning is done on login nodes, and while a person waits.
	planBudget                      = 12 * time.Second
	trialLimit, trialMemory         = 4 * time.Second, 1 << 30
	soleTrialLimit, soleTrialMemory = 20 * time.Second, 4 << 30 // where there is nothing smaller to go by

	firstRung, rungRatio = 1 << 12, 6 // in sites: the sizes that are tried on the way to one too large
)

// A surveyor finds the costs of one engine's sizes, from the smallest up.
type surveyor struct {
	*stages
	study    *store.Snapshot
	plugins  resources.Processes
	memory   int64
	deadline time.Time // of this engine's share of the budget

	processes      int   // of each plugin that may have copies
	pluginsAtStart int64 // bytes, before the first trial

	known       cost    // at the largest size that has been tried
	volume      float64 // of that size, or 0
	pluginSlope float64 // the bytes that the plugins gained for each further site, on the way to it
}

// costOf returns a lane's cost. The timing table knows many more samples than a
// trial, but only the engine's share, and perhaps with fewer tables to list.
func (v *surveyor) costOf(ctx context.Context, n *lane) (cost, basis, error) {
	task := v.typicalTask(n)
	c, from, err := v.survey(ctx, n, task)
	if stored := n.storedPace(v.study.Timing(task.Engine)); stored > c.engine || stored > 0 && len(task.Tables) == 1 {
		c, from = c.plus(stored-c.engine, cost{cpu: 1, clock: 1, engine: 1}), fromStore
	}
	return c, from, err
}

// survey tries a lane if that is affordable, and otherwise scales the largest size that is.
func (v *surveyor) survey(ctx context.Context, n *lane, task store.Task) (cost, basis, error) {
	for !v.affords(n.volume, n.rigBytes()) {
		rung := v.rungBelow(ctx, n)
		if rung == nil {
			break
		}
		task.L = rung.size
		// A plugin may fail at a size that nobody asked for.
		if _, from, err := v.learn(ctx, rung, task, n); err != nil || from != fromTrial {
			break
		}
	}
	if task.L = n.size; v.affords(n.volume, n.rigBytes()) || v.volume == 0 && n.rigBytes() < min(soleTrialMemory, v.memory) {
		return v.learn(ctx, n, task, n)
	}
	c, from := v.scaledTo(n.volume)
	return c, from, ctx.Err()
}

func (v *surveyor) scaledTo(volume float64) (cost, basis) {
	if v.volume == 0 {
		return cost{cpu: 1, clock: 1, engine: 1}.times(guessedPace * volume), guessed
	}
	const steeper = 0.08 // time grows a little faster than the sites, as the caches fall short
	ratio := volume / v.volume
	c := v.known.times(math.Pow(ratio, 1+steeper))
	c.disk, c.plugins = ratio*v.known.disk, v.known.plugins+v.pluginSlope*max(volume-v.volume, 0)
	return c, scaled
}

// affords reports whether there is the memory to try a size, and the time for a first sample and a second.
func (v *surveyor) affords(volume float64, bytes int64) bool {
	if bytes > min(trialMemory, v.memory) {
		return false
	}
	if v.volume == 0 {
		return volume <= rungRatio*firstRung
	}
	c, _ := v.scaledTo(volume)
	const always = 20 * time.Millisecond // a tiny size is mostly overhead, which must not be scaled
	return 3*c.clock < min(trialLimit, max(time.Until(v.deadline), always)).Seconds()
}

// rungBelow returns a size that the pipeline does not list, between the largest
// that was tried and the lane's, or nil if none is affordable.
func (v *surveyor) rungBelow(ctx context.Context, n *lane) *lane {
	volume := max(rungRatio*v.volume, firstRung)
	for ; 2*volume > n.volume || !v.affords(volume, int64(float64(n.rigBytes())*volume/n.volume)); volume *= 0.8 {
		if volume*0.8 < max(2*v.volume, firstRung) {
			return nil
		}
	}
	l, size, err := n.lattice.shrunk(ctx, n.size, volume)
	if err != nil || size == n.size {
		return nil // a file has only its own size
	}
	rung := &lane{engine: n.engine, lattice: l, size: size, volume: l.volume(size)}
	if rung.estimateMemory() != nil || rung.volume <= v.volume || !v.affords(rung.volume, rung.rigBytes()) {
		return nil
	}
	return rung
}

// learn tries a size for the sake of a lane, which may be a larger one.
func (v *surveyor) learn(ctx context.Context, tried *lane, task store.Task, goal *lane) (cost, basis, error) {
	limit, budget := trialLimit, min(trialLimit*3/4, time.Until(v.deadline)/2)
	if v.volume == 0 {
		limit = soleTrialLimit
	}
	if tried != goal {
		budget /= 8 // unless its samples are slow, a larger size will follow
	}
	c, whole, err := v.try(ctx, tried, errand{task, limit, budget, float64(goal.missing) * goal.volume / tried.volume})
	if err != nil {
		return c, "", err
	}
	if !whole { // it takes at least as long as it was given
		guess, from := v.scaledTo(tried.volume)
		guess.cpu, guess.clock, guess.setUp = max(guess.cpu, c.cpu), max(guess.clock, c.clock), max(guess.setUp, c.setUp)
		if from == scaled && guess.clock > c.clock {
			return guess, scaled, nil
		}
		v.known, v.volume = guess, tried.volume
		return guess, guessed, nil
	}
	if tried.volume >= v.volume {
		// What a process gains as it warms up, and by chance, must not be scaled.
		const chance = 4 << 20
		v.pluginSlope = max(c.plugins-v.known.plugins-chance, 0) / max(tried.volume-v.volume, tried.volume/2)
		v.known, v.volume = c, tried.volume
	}
	return c, fromTrial, nil
}

// typicalTask returns the lane's largest, or what a new sample would need.
func (v *surveyor) typicalTask(n *lane) store.Task {
	if len(n.tasks) > 0 {
		return slices.MaxFunc(n.tasks, func(a, b store.Task) int { return cmp.Compare(a.Samples.Count, b.Samples.Count) })
	}
	e := v.study.Study().Engine(n.engine.Address.String())
	task := store.Task{Engine: e.Address, P: e.P}
	for _, stage := range e.Stages() {
		for _, table := range stage.Tables {
			task.Tables = append(task.Tables, store.Ref{Stage: stage.Address, Table: table.Name})
		}
	}
	return task
}

// storedPace returns the CPU seconds that the engine took for a sample, or 0 if the table
// does not tell. At fixed p it does only under seed, since the list may have been another.
func (n *lane) storedPace(timing []store.Timing) float64 {
	strategy := n.engine.Strategy
	if strategy == core.Auto.String() {
		strategy = core.Frontier.String()
	}
	for _, row := range timing {
		if (len(n.engine.P) == 0 || n.lattice.Terminals == protocol.Seed) && row.L == n.size && row.Strategy == strategy && row.Samples > 0 {
			return row.CPUSeconds / float64(row.Samples)
		}
	}
	return 0
}
