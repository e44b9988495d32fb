package target

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/percolate/percolate/internal/fits"
	"github.com/percolate/percolate/internal/scaling"
	"github.com/percolate/percolate/pipelines/internal/config"
	"github.com/percolate/percolate/pipelines/internal/store"
)

const (
	mostRounds = 24
	// margin is the share of a target that is aimed at, since the measured error scatters about the typical.
	margin = 0.85
	// blindRounds is how many are made in a row for an estimate that has no number.
	blindRounds = 3
)

// State is where a target stands.
type State string

// The states, under their names in JSON.
const (
	Met         State = "met"
	Reachable   State = "reachable"
	Uncertain   State = "uncertain" // it takes more samples to tell
	Unreachable State = "unreachable"
)

// Study is a pipeline on its way to some targets.
type Study struct {
	Pipeline *config.Pipeline
	Slots    Slots
	Asked    Budget        // the present round's
	Have     Budget        // the samples behind the tables, which are fewer if it is not finished
	Rounds   []store.Round // the earlier ones
}

// Outlook is what it would take to reach a target. A number that is not known is NaN.
type Outlook struct {
	Target
	State State
	Note  string // sentences on why, or on what else was considered

	Measured, Typical float64 // the error now, and what is to be expected of this budget
	Forecast          float64 // the typical error at Goal
	Goal, Next        Budget  // in the end, and in the next round
}

// Assess looks at a target, whose observable must be reduced.
func (s *Study) Assess(ctx context.Context, snapshot *store.Snapshot, t Target) (Outlook, error) {
	e, err := t.evidence(ctx, snapshot)
	if err != nil {
		return Outlook{}, err
	}
	return s.assess(ctx, t, e), ctx.Err()
}

func (s *Study) assess(ctx context.Context, t Target, e evidence) Outlook {
	block := s.Pipeline.Observable(t.Observable)
	lattices := s.latticesOf(block)
	o := Outlook{Target: t, Measured: e.err, Typical: math.NaN(), Forecast: math.NaN(), Goal: s.Asked}
	find := search{s.Slots.only(func(slot Slot) bool { return slices.Contains(lattices, slot.Lattice) }), s.Asked, newModel(s, block, e)}
	if find.model != nil {
		find.slots = find.slots.only(func(slot Slot) bool { return find.model.fits[0].options.Admits(float64(slot.L)) })
	}
	switch offCritical := fromSentence(e.warning, fits.NotCritical); {
	case offCritical != "":
		o.giveUp("%s", offCritical)
	case e.err == 0:
		o.giveUp("It has no error at all, so it is given and not estimated.")
	case math.IsNaN(e.err):
		s.grope(ctx, &o, find, e)
	case find.model != nil:
		s.forecast(ctx, &o, find, e)
	default:
		s.guess(&o, find, e)
	}
	if o.State == Reachable || o.State == Uncertain {
		switch coarse := fromSentence(e.warning, fits.TooCoarse); {
		case coarse != "":
			o.giveUp("%s", coarse)
		case len(s.Rounds) >= mostRounds-1:
			o.giveUp("It is not met after %d rounds.", mostRounds)
		case slices.Equal(o.Goal, s.Asked) && !slices.Equal(s.Have, s.Asked):
			o.Next = s.Asked
		case slices.Equal(o.Next, s.Asked) || find.slots.Cost(o.Goal) > mostCost:
			o.giveUp("It would take more than %s.", bounds)
		}
	}
	if o.State == Met || o.State == Unreachable {
		o.Goal, o.Next = s.Asked, s.Asked
	}
	return o
}

// fromSentence returns a warning from the sentence that has a phrase, if any. Advice on sizes and samples, in those before, is beside the point.
func fromSentence(warning, phrase string) string {
	before, _, found := strings.Cut(warning, phrase)
	if !found {
		return ""
	}
	return warning[strings.LastIndex(before, ". ")+1:]
}

const bounds = "10⁵ times the cost of the file's own budget, or 10⁸ samples of a size"

func (o *Outlook) giveUp(format string, values ...any) {
	o.State, o.Note = Unreachable, strings.TrimSpace(fmt.Sprintf(format, values...))
}

// wantsSamples finds the advice of a refusal that more data can cure.
var wantsSamples = regexp.MustCompile(`(more|,) samples`)

// grope goes on with an estimate that has no number, if more data might give it one.
func (s *Study) grope(ctx context.Context, o *Outlook, find search, e evidence) {
	blind := 0
	for blind < len(s.Rounds) && s.Rounds[len(s.Rounds)-1-blind].Errors[o.Name()] == 0 {
		blind++
	}
	few := slices.ContainsFunc(s.Have, func(n int64) bool { return n > 0 && n < scaling.LeastSamples })
	switch {
	case !e.hasPoints && !few && !wantsSamples.MatchString(e.warning): // it is refused whatever the data
		o.giveUp("%s", cmp.Or(e.warning, "Its row of the table fit has no value with an error."))
		return
	case blind >= blindRounds:
		o.giveUp("It has no number after %d more rounds. %s", blind, e.warning)
		return
	case blind < len(s.Rounds): // it had one, so chance has rejected every fit
		o.Next = find.scaled(leastRound)
	default:
		doubled := find.scaled(2)
		o.Next = find.slots.raised(doubled, func(i int) float64 {
			if i == 0 || doubled[i] > 0 || doubled[i-1] == 0 {
				return 0
			}
			return max(leastSamples, float64(doubled[i-1])/2)
		})
	}
	o.State, o.Goal, o.Note = Uncertain, o.Next, "It takes more data to tell."
	if rough := *o; find.model != nil {
		if s.forecast(ctx, &rough, find, e); rough.State == Reachable {
			o.State, o.Goal, o.Forecast = Reachable, rough.Goal, rough.Forecast
			o.Note = strings.TrimSpace("With so small a pilot, that is rough. " + rough.Note)
		}
	}
}

// forecast goes by the model. A target is met only if the typical error is within it
// too: to stop at the first error that is small by luck would make errors too small.
func (s *Study) forecast(ctx context.Context, o *Outlook, find search, e evidence) {
	m := find.model
	if o.Measured <= o.Error {
		if o.Typical = m.typical(s.Have); o.Typical <= o.Error {
			o.State, o.Forecast = Met, o.Typical
			return
		}
	}
	// What noise adds to the quiet error is guessed, and then found at the budget that this gives.
	excess := 1.2
	first, ladder := find.cheapest(ctx, o.Error/excess)
	if first == nil {
		first, ladder = find.widest(), find.ladder(entries[0])
	}
	o.Forecast = m.typical(first)
	if found := o.Forecast / m.quiet(first); found > 0 && !math.IsInf(found, 0) {
		excess = found
	}
	enough := find.first(ladder, o.Error/excess)
	if enough == nil {
		if first = find.widest(); ctx.Err() == nil {
			o.Forecast = m.typical(first)
		}
		if enough = first; o.Forecast > o.Error {
			s.despair(o, find, e)
			return
		}
	}
	o.State, o.Next, o.Goal = Reachable, find.towards(enough), enough
	if b := find.first(ladder, margin*o.Error/excess); b != nil {
		o.Goal = b
	}
	if !slices.Equal(s.Have, s.Asked) && excess*m.quiet(s.Asked) <= margin*o.Error {
		o.Goal = s.Asked
	}
	if o.Forecast = excess * m.quiet(o.Goal); !find.adds(o.Goal) {
		return
	}
	if unadded := find.first(find.ladder(never), margin*o.Error/excess); unadded == nil {
		o.Note = "By this forecast, more samples at the present sizes cannot reach it: larger sizes are needed."
	} else if factor := find.slots.Cost(unadded) / find.slots.Cost(o.Goal); factor >= 1.5 {
		o.Note = fmt.Sprintf("With no larger size it would cost %s times as much.", Factor(factor))
	}
}

// adds reports whether a budget has a size that the present one lacks.
func (s search) adds(b Budget) bool {
	for i, n := range b {
		if n > 0 && s.from[i] == 0 {
			return true
		}
	}
	return false
}

// despair gives up on a target below the least error that is forecast, unless that is in doubt.
func (s *Study) despair(o *Outlook, find search, e evidence) {
	sizes, largest := "larger sizes are needed, and none can be added to this lattice", int64(0)
	for _, slot := range find.slots {
		if slot.Cost > 0 && slot.Larger {
			largest = max(largest, slot.L)
		}
	}
	if limit := find.model.fits[0].options.MaxSize; limit > 0 && slices.ContainsFunc(s.Slots, func(slot Slot) bool { return float64(slot.L) > limit }) {
		sizes = fmt.Sprintf("larger sizes are needed, and max_size is %g", limit)
	} else if largest > 0 {
		sizes = fmt.Sprintf("larger sizes are needed, and none beyond %d is added unasked", largest)
	}
	why := fmt.Sprintf("%s. The forecast is ±%.2g at the bound of a study, which is %s.", sizes, o.Forecast, bounds)

	if next := find.towards(find.widest()); find.worthTrying(next, o, e.stat) {
		o.State, o.Goal, o.Next = Uncertain, next, next
		o.Note = "It takes more data to be sure, but it seems that more samples cannot reach it: " + why
		o.Forecast = math.NaN()
		return
	}
	o.giveUp("More samples cannot reach it: %s", why)
}

// worthTrying reports whether a round may show that a target is within reach after all. The curves
// behind a forecast are noisy, and the nearer it comes, the more it is worth to be sure.
func (s search) worthTrying(next Budget, o *Outlook, statError float64) bool {
	const trifling = 1e9 // sites, which take a few seconds
	cost, byNoise := s.slots.Cost(s.from), o.Forecast-3*statError < o.Error
	switch {
	case statError*math.Sqrt(cost/mostCost) > o.Error:
		return false
	case s.slots.sites(next) < trifling:
		return true
	case o.Forecast < 2*o.Error:
		return s.adds(next) || byNoise && cost < 200
	}
	return byNoise && cost < 10
}

// guess goes by a cruder model, for an estimate that cannot be imitated: its error falls
// as the root of the samples, at the sizes that there are.
func (s *Study) guess(o *Outlook, find search, e evidence) {
	// For the typical error, those of earlier rounds are carried to this one.
	cost := s.Slots.Cost(s.Have)
	o.Typical = e.err
	if n := len(s.Rounds); n > 0 && s.Rounds[n-1].Errors[o.Name()] > 0 {
		o.Typical = math.Sqrt(e.err * s.Rounds[n-1].Errors[o.Name()] * math.Sqrt(s.Rounds[n-1].Cost/cost))
	}
	worse := max(o.Measured, o.Typical)
	stalled := slices.ContainsFunc(s.Rounds, func(r store.Round) bool {
		return cost >= 12*r.Cost && r.Errors[o.Name()] > 0 && e.err > 0.7*r.Errors[o.Name()]
	})
	excess := worse / (margin * o.Error)
	switch factor := excess * excess; {
	case worse <= o.Error:
		o.State, o.Forecast = Met, o.Typical
	case e.systemic > o.Error && e.systemic > 3*e.stat:
		o.giveUp("More samples cannot reach it, since its sys_error is %.2g and its stat_error only %.2g: larger sizes are needed.", e.systemic, e.stat)
	case stalled:
		o.giveUp("Its error does not fall with more samples: larger sizes may be needed.")
	case factor*float64(slices.Max(s.Have)) > mostSamples:
		o.giveUp("It would take more than %s.", bounds)
	default:
		o.State, o.Forecast = Reachable, margin*o.Error
		o.Goal = find.slots.raised(s.Asked, func(i int) float64 { return factor * float64(s.Have[i]) })
		o.Next = find.towards(o.Goal)
		o.Note = "Its analysis is not known here, so its error is taken to fall as the root of the samples, at the same sizes."
	}
}

// Factor writes one to two digits.
func Factor(factor float64) string {
	if factor < 10 {
		return fmt.Sprintf("%.2g", factor)
	}
	unit := math.Pow(10, math.Floor(math.Log10(factor))-1)
	return fmt.Sprintf("%.0f", unit*math.Round(factor/unit))
}
