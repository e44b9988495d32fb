package report

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/percolate/percolate/internal/page"
	"github.com/percolate/percolate/internal/render/canvas"
	"github.com/percolate/percolate/internal/render/chart"
	"github.com/percolate/percolate/internal/tables"
	"github.com/percolate/percolate/pipelines/internal/config"
	"github.com/percolate/percolate/pipelines/internal/estimates"
)

// The section of a whole block with for_each.

const (
	maxUnfolded   = estimates.MaxUnfolded
	sizesByTheKey = 4 // in a figure
	aspectRatio   = "aspect_ratio"
)

// byBlock gathers the sections of each block with for_each, in the order of their keys.
// A section belongs to the stage whose path is its prefix.
func (r *findings) byBlock(sections []*page.Section) (out []*page.Section) {
	stages, keysOf := map[string]config.Address{}, map[config.Address][]string{}
	note := func(a config.Address) { stages[a.Path()], keysOf[a.Block()] = a, append(keysOf[a.Block()], a.Key) }
	for _, e := range r.Engines {
		note(e.Address)
	}
	for _, o := range r.Observables {
		note(o.Address)
	}
	for _, parts := range page.Groups(sections, func(s *page.Section) config.Address { return stages[s.Prefix].Block() }) {
		block := stages[parts[0].Prefix].Block()
		keys := config.SortKeys(keysOf[block])
		n := len(keys.Texts)
		if n < 2 {
			out = append(out, parts...)
			continue
		}
		place := func(s *page.Section) int { return slices.Index(keys.Texts, stages[s.Prefix].Key) }
		slices.SortFunc(parts, func(a, b *page.Section) int { return place(a) - place(b) })
		whole := &page.Section{Title: block.String(), Prefix: block.Path(), Subtitle: fmt.Sprintf("%d keys, from %s to %s", n, keys.Texts[0], keys.Texts[n-1])}
		if block.Kind == config.KindObservable && keys.Numbers != nil {
			r.plotAgainstKey(whole, block, keys)
		}
		switch {
		case len(parts) > maxUnfolded:
			whole.Parts = parts
			out = append(out, whole)
		case whole.Figures != nil:
			out = append(append(out, whole), parts...)
		default:
			out = append(out, parts...)
		}
	}
	return out
}

// inOrderOfKey sorts the stages of each block, so that 2 comes before 10.
func inOrderOfKey[S any](stages []S, address func(S) config.Address) []S {
	blocks := page.Groups(stages, func(s S) config.Address { return address(s).Block() })
	for _, block := range blocks {
		var keys []string
		for _, s := range block {
			keys = append(keys, address(s).Key)
		}
		keys = config.SortKeys(keys).Texts
		slices.SortFunc(block, func(a, b S) int { return slices.Index(keys, address(a).Key) - slices.Index(keys, address(b).Key) })
	}
	return slices.Concat(blocks...)
}

// An instance is one stage of a block whose keys are numbers.
type instance struct {
	*config.Observable
	key     float64
	results *page.Results
}

// A reading is a number of an instance's summary.
type reading struct {
	page.Datum
	*instance
}

func (r *findings) plotAgainstKey(s *page.Section, block config.Address, keys config.Keys) {
	var instances []*instance
	var readings []reading
	var fits []page.Row
	for i, key := range keys.Texts {
		o := r.Observable(config.Address{Kind: block.Kind, Name: block.Name, Key: key})
		in := &instance{o, keys.Numbers[i], r.results(o)}
		instances, fits = append(instances, in), append(fits, in.results.Tables[tables.Fit]...)
		for _, d := range in.results.Summary() {
			readings = append(readings, reading{d, in})
		}
	}
	s.Subtitle = instances[0].Plugin.Name + ", " + s.Subtitle
	x := keyAxis(cmp.Or(r.keyedAttribute(instances), "key of "+block.Name), keys.Numbers)
	for _, rows := range page.By(fits, "quantity") {
		r.estimateAgainstKey(s, x, rows[0].Text("quantity"), instances)
	}
	for _, quantity := range page.Groups(readings, func(d reading) string { return d.Quantity }) {
		r.summaryAgainstKey(s, x, quantity, instances)
	}
	if r.ofMaterial(instances[0].Observable) {
		r.leadByKey(s, instances)
	}
}

// keyedAttribute returns the one attribute whose value is the key at every instance, if there is just one.
func (r *findings) keyedAttribute(instances []*instance) string {
	holds := map[string]int{}
	for _, in := range instances {
		blocks := []map[string]string{spellAll(in.Params)}
		for _, e := range r.enginesOf(in.Observable) {
			l := r.Lattice(e.Lattice)
			blocks = append(blocks, spellAll(l.Params), map[string]string{"p": fmt.Sprint(e.P), "seed": fmt.Sprint(l.Seed)})
		}
		var names []string
		for _, block := range blocks {
			for name, text := range block {
				if text = strings.Trim(text, "[]"); name == "aspect" {
					text = strings.TrimSuffix(strings.TrimSuffix(text, ", 1"), ", 1")
				}
				if value, err := strconv.ParseFloat(text, 64); err == nil && value == in.key {
					names = append(names, name)
				}
			}
		}
		for _, name := range page.Distinct(names) {
			holds[name]++
		}
	}
	maps.DeleteFunc(holds, func(_ string, n int) bool { return n < len(instances) })
	if len(holds) > 1 { // a seed may follow the key only to part the stages' random numbers
		delete(holds, "seed")
	}
	return page.If(len(holds) == 1, strings.Join(slices.Collect(maps.Keys(holds)), ""))
}

// keyAxis is logarithmic if the keys, which rise, are spread more evenly that way.
func keyAxis(name string, keys []float64) chart.Axis {
	first, last := keys[0], keys[len(keys)-1]
	if name == aspectRatio { // of rods, whose loadings go as its powers
		return chart.Axis{Label: canvas.Plain("aspect ratio"), Log: first > 0 && last >= 4*first}
	}
	middle := (keys[(len(keys)-1)/2] + keys[len(keys)/2]) / 2
	return chart.Axis{Label: canvas.Plain(name), Log: first > 0 && last >= 16*first && middle < (first+last)/4}
}

func (r *findings) estimateAgainstKey(s *page.Section, x chart.Axis, quantity string, instances []*instance) {
	c := chart.Chart{X: x, Y: chart.Axis{Label: instances[0].results.EstimateLabel(quantity)}}
	found, accepted := chart.Series{Name: page.Phrase("this run")}, chart.Series{Name: page.Phrase("accepted")}
	var warned int
	low, high := math.Inf(1), math.Inf(-1)
	var assumptions, given []string
	for _, in := range page.Spaced(instances, page.MaxPoints) {
		e := in.results.Estimate(quantity)
		if !page.Finite(e.Value) {
			continue
		}
		found.Points = append(found.Points, chart.Point{X: in.key, Y: e.Value, Error: e.Error})
		low, high = min(low, e.Value), max(high, e.Value)
		if k, ok := in.results.Accepted(quantity); ok {
			accepted.Points = append(accepted.Points, chart.Point{X: in.key, Y: k.Value, Error: k.Error})
		}
		given = append(given, e.Given...)
		if e.Warning != "" {
			warned++
		}
		if e.Assumes() {
			assumptions = append(assumptions, e.Assumption())
		}
	}
	c.Series = []chart.Series{found}
	if known := accepted.Points; len(known) > 0 && len(known) == len(found.Points) && !slices.ContainsFunc(known, func(p chart.Point) bool { return p.Y != known[0].Y }) {
		c.Levels = []chart.Level{{Name: canvas.Plain("accepted, " + page.Number(known[0].Y, 6)), Value: known[0].Y, Dashed: true}}
	} else if len(known) > 0 {
		c.Series = append(c.Series, accepted)
	}
	shown := min(len(instances), page.MaxPoints)
	note := func(what string, count int) {
		if count > 0 {
			c.Notes = append(c.Notes, canvas.Plain(fmt.Sprintf("%s at %d of %d keys", what, count, shown)))
		}
	}
	for _, same := range page.Groups(assumptions, func(a string) string { return a }) {
		note("assuming "+same[0], len(same))
	}
	for _, same := range page.Groups(given, func(setting string) string { return strings.Fields(setting)[0] }) {
		switch name := strings.Fields(same[0])[0]; {
		case len(page.Distinct(same)) > 1:
			c.Notes = append(c.Notes, canvas.Plain("given each key's own "+name))
		case len(same) == len(found.Points):
			c.Notes = append(c.Notes, canvas.Plain("given "+same[0]))
		default:
			note("given "+same[0], len(same))
		}
	}
	note("with a warning", warned)
	note("no estimate", shown-len(found.Points))
	c.Y.Log = r.spreadWidely(instances[0], quantity, low, high)
	caption := page.Phrase("%sEach point is one stage's estimate, with its total error.%s", instances[0].results.Convention(quantity), r.addExcludedVolume(&c, quantity, instances))
	s.Plot(quantity+".estimate", page.Phrase("%s against %s", page.Symbol(quantity), x.Label), thinnedKeys(caption, len(instances)), c)
}

func thinnedKeys(caption canvas.Text, keys int) canvas.Text {
	if keys > page.MaxPoints {
		return append(caption, page.Phrase(" Only an evenly spaced part of the keys is shown.")...)
	}
	return caption
}

func bySize(a, b reading) int { return cmp.Compare(a.L, b.L) }

func byInstance(readings []reading) [][]reading {
	return page.Groups(readings, func(d reading) *instance { return d.instance })
}

// shared returns, rising, the values that every instance has.
func shared(readings []reading, value func(reading) float64) (values []float64) {
	instances := len(byInstance(readings))
	for _, same := range page.Groups(readings, value) {
		if v := value(same[0]); len(byInstance(same)) == instances && !math.IsNaN(v) {
			values = append(values, v)
		}
	}
	slices.Sort(values)
	return values
}

// atOneP leaves each instance one p. Of sweeps it takes the shared p that is
// closest to a published threshold, or else the middle one, and nothing if they share none.
func (r *findings) atOneP(readings []reading) []reading {
	sweeps := slices.ContainsFunc(byInstance(readings), func(own []reading) bool {
		return len(page.Groups(own, func(d reading) string { return page.Whole(d.P) })) > 1
	})
	if !sweeps {
		return readings
	}
	occupations := shared(readings, func(d reading) float64 { return d.P })
	if occupations == nil {
		return nil
	}
	p := occupations[len(occupations)/2]
	if pc, ok := r.Lattice(r.enginesOf(readings[0].Observable)[0].Lattice).Threshold(); ok {
		p = slices.MinFunc(occupations, func(a, b float64) int { return cmp.Compare(math.Abs(a-pc.Value), math.Abs(b-pc.Value)) })
	}
	return slices.DeleteFunc(slices.Clone(readings), func(d reading) bool { return d.P != p })
}

func (r *findings) summaryAgainstKey(s *page.Section, x chart.Axis, readings []reading, instances []*instance) {
	quantity := readings[0].Quantity
	if readings = r.atOneP(readings); readings == nil {
		s.Notes = append(s.Notes, quantity+" is not plotted against the key, since the stages share no p.")
		return
	}
	c := chart.Chart{X: x, Y: chart.Axis{Label: readings[0].results.Label(quantity)}}
	low, high := math.Inf(1), math.Inf(-1)
	add := func(name canvas.Text, readings []reading) {
		series := chart.Series{Name: name}
		for _, d := range page.Spaced(readings, page.MaxPoints) {
			if page.Finite(d.Value) {
				series.Points = append(series.Points, chart.Point{X: d.key, Y: d.Value, Error: d.Error})
				low, high = min(low, d.Value), max(high, d.Value)
			}
		}
		c.Series = append(c.Series, series)
	}
	sizes := shared(readings, func(d reading) float64 { return d.L })
	for _, l := range sizes[max(0, len(sizes)-sizesByTheKey):] {
		add(page.SizeName(l), slices.DeleteFunc(slices.Clone(readings), func(d reading) bool { return d.L != l }))
	}
	var largest []reading
	for _, own := range byInstance(readings) {
		largest = append(largest, slices.MaxFunc(own, bySize))
	}
	if math.IsNaN(largest[0].L) { // a plugin's summary need have no sizes
		add(nil, readings)
	} else if slices.ContainsFunc(largest, func(d reading) bool { return !slices.Contains(sizes, d.L) }) {
		name := page.Phrase("*L* = %s", canvas.Plain(between(page.Whole(slices.MinFunc(largest, bySize).L), page.Whole(slices.MaxFunc(largest, bySize).L))))
		if len(largest) < len(readings) {
			name = page.Phrase("%s, each key's largest", name)
		}
		add(name, largest)
	}
	c.Y.Log = low > 0 && high > 30*low || r.spreadWidely(instances[0], quantity, low, high)

	if occupations := page.Groups(largest, func(d reading) string { return page.Whole(d.P) }); len(occupations) > 1 {
		c.Notes = append(c.Notes, page.Phrase("each key at its own *p*"))
	} else if p := largest[0].P; page.Finite(p) {
		c.Notes = append(c.Notes, page.Phrase("*p* = %s", canvas.Plain(page.Number(p, 8))))
	}
	caption := slices.Concat(instances[0].results.Convention(quantity), page.Phrase(page.If(len(sizes) > sizesByTheKey, "Smaller sizes are left out. ")),
		r.addCardy(&c, largest), r.addExcludedVolume(&c, quantity, instances))
	s.Plot(quantity, page.Phrase("%s against %s", canvas.Plain(quantity), c.X.Label), thinnedKeys(caption, len(largest)), c)
}

// foldRefusals gives one row to the many stages of a block that lack an estimate for the same reason.
// If that is all there is to list, the run is about its figures, so the reason goes below those.
func foldRefusals(p *page.Report) {
	groups := p.Estimates
	type refusal struct{ block, quantity, why, accepted string }
	of := func(row page.EstimateRow) refusal {
		block, _, _ := strings.Cut(row.Stage, "[")
		return refusal{block, row.Symbol.String(), fmt.Sprint(row.Notes), row.Accepted}
	}
	stages := map[refusal]int{}
	for _, group := range groups {
		for _, row := range group.Rows {
			if row.Estimate.Value == "" && strings.Contains(row.Stage, "[") {
				stages[of(row)]++
			}
		}
	}
	folded := page.EstimateGroup{Title: "for_each", Subtitle: "stages that have no estimate"}
	seen := map[refusal]bool{}
	for i := range groups {
		groups[i].Rows = slices.DeleteFunc(groups[i].Rows, func(row page.EstimateRow) bool {
			same := of(row)
			many := row.Estimate.Value == "" && stages[same] > maxUnfolded
			if many && !seen[same] {
				seen[same] = true
				folded.Rows = append(folded.Rows, page.EstimateRow{
					Symbol: row.Symbol, Notes: row.Notes, Accepted: row.Accepted, Source: row.Source, Stage: fmt.Sprintf("%s, at %d keys", same.block, stages[same]),
				})
			}
			return many
		})
	}
	empty := func(group page.EstimateGroup) bool { return len(group.Rows) == 0 }
	if groups = slices.DeleteFunc(groups, empty); len(groups) == 0 {
		folded.Rows = slices.DeleteFunc(folded.Rows, func(row page.EstimateRow) bool {
			block, keys, _ := strings.Cut(row.Stage, ",")
			i := slices.IndexFunc(p.Observables, func(s *page.Section) bool { return s.Title == "observable."+block && s.Figures != nil })
			if i >= 0 {
				p.Observables[i].Notes = append(p.Observables[i].Notes, fmt.Sprintf("%s is not estimated%s. %s", row.Symbol, keys, strings.Join(row.Notes, " ")))
			}
			return i >= 0
		})
	}
	p.Estimates = slices.DeleteFunc(append(groups, folded), empty)
}
