package run

import (
	"context"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/percolate/percolate/internal/scaling"
	"github.com/percolate/percolate/pipelines/internal/config"
	"github.com/percolate/percolate/pipelines/internal/estimates"
	"github.com/percolate/percolate/pipelines/internal/store"
	"github.com/percolate/percolate/pipelines/internal/target"
)

// noPilot is the state of a target of which the folder has too few samples to say anything.
const noPilot target.State = "no_pilot"

// PlannedTarget is the outlook for one target. An error that is not known is null.
type PlannedTarget struct {
	Estimate string       `json:"estimate"`
	Target   float64      `json:"target"`
	State    target.State `json:"state"`
	Error    *float64     `json:"error"`
	Typical  *float64     `json:"typical_error"`  // of the samples that are stored
	Forecast *float64     `json:"forecast_error"` // of the plan's budget; if it is unreachable, the least
	Note     string       `json:"note"`

	standing string
}

func known(err float64) *float64 {
	if math.IsNaN(err) || math.IsInf(err, 0) {
		return nil
	}
	return &err
}

// planTargets returns their outlooks, and the aim whose budget is forecast to reach them.
func (s *stages) planTargets(ctx context.Context, file *config.Pipeline, aim *store.Aim, o Options) ([]PlannedTarget, *store.Aim, error) {
	if err := s.checkTargets(ctx, o.Targets); err != nil {
		return nil, nil, err
	}
	study, err := s.study(ctx)
	if err != nil {
		return nil, nil, err
	}
	snapshot, err := store.Preview(o.Dir, study)
	if err != nil {
		return nil, nil, err
	}
	var planned []PlannedTarget
	var observables []string
	for _, t := range o.Targets {
		observables = append(observables, t.Observable.String())
		planned = append(planned, PlannedTarget{Estimate: t.Name(), Target: t.Error, State: noPilot,
			standing: fmt.Sprintf("%s is to have ±%g", t.Name(), t.Error)})
	}
	if slices.ContainsFunc(o.Targets, func(t target.Target) bool { return !hasPilot(file, snapshot, t) }) {
		return planned, aim, nil
	}
	if err := s.reduce(ctx, snapshot, observables, o.workers(), &notes{to: o.Stderr}); err != nil {
		return nil, nil, err
	}
	v, err := s.review(ctx, file, aim, snapshot, o.Targets)
	if err != nil {
		return nil, nil, err
	}
	for i, outlook := range v.outlooks {
		p := &planned[i]
		p.State, p.Note, p.standing = outlook.State, outlook.Note, standing(outlook)
		p.Error, p.Typical, p.Forecast = known(outlook.Measured), known(outlook.Typical), known(outlook.Forecast)
	}
	_, goal := v.budgets()
	return planned, v.raisedTo(goal), nil
}

// hasPilot reports whether the stored tables behind a target have each of the file's sizes, whole or with enough samples to fit.
func hasPilot(file *config.Pipeline, snapshot *store.Snapshot, t target.Target) bool {
	own := map[int64]bool{}
	for _, e := range estimates.EnginesOf(file, file.Observable(t.Observable)) {
		for _, size := range file.Lattice(e.Lattice).Sizes {
			own[size.L] = true
		}
	}
	r := snapshot.Study().Reducer(t.Observable.String())
	for _, origin := range snapshot.Origins(store.Ref{Stage: r.Address, Table: r.Tables[0].Name}) {
		if slices.ContainsFunc(snapshot.Progress(origin), func(p store.Progress) bool { return own[p.L] && p.Usable < min(p.Wanted, scaling.LeastSamples) }) {
			return false
		}
	}
	return true
}

// writeTargets ends the text of a plan with what it means for each target.
func (p *Plan) writeTargets(w io.Writer) {
	if len(p.Targets) == 0 {
		return
	}
	fmt.Fprintln(w)
	states := map[target.State]bool{}
	for _, t := range p.Targets {
		states[t.State] = true
	}
	for _, t := range p.Targets {
		if fmt.Fprint(w, t.standing+"."); t.State == target.Reachable && t.Forecast != nil {
			fmt.Fprintf(w, " The samples above should give ±%.3g.", *t.Forecast)
		}
		if t.Note != "" {
			fmt.Fprint(w, " "+t.Note)
		}
		fmt.Fprintln(w)
	}
	switch {
	case states[noPilot]:
		fmt.Fprintf(w, "%s has no pilot to forecast from. `run --target` first makes the samples above, and then more in rounds.\n"+
			"To see that cost beforehand, make a pilot with `percolate run`, which may have fewer samples, and plan again.\n", p.Dir)
	case states[target.Uncertain]:
		fmt.Fprintln(w, "`run --target` would make the samples above, and then look again. The whole cost cannot be told yet.")
	case states[target.Reachable]:
		fmt.Fprintln(w, "`run --target` works towards that in rounds, and forecasts again after each.\n"+
			"The cost is rough: it may be three times more or less, and from a pilot of some hundred samples a size, ten times or more.")
	case states[target.Unreachable]:
		fmt.Fprintln(w, "`run --target` would go no further than the samples above.")
	}
}
