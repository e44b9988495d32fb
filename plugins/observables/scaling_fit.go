package observables

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/percolate/percolate/internal/fits"
	"github.com/percolate/percolate/internal/plugin/protocol"
	"github.com/percolate/percolate/internal/scaling"
	"github.com/percolate/percolate/plugins/sdk"
)

type scalingParams struct {
	Column   sdk.OneOrList[string] `param:"column" role:"setting" optional:"true" help:"the column of a samples table whose mean is fitted; or a list, one per input"`
	Quantity sdk.OneOrList[string] `param:"quantity" role:"setting" optional:"true" help:"instead of column, the quantity of a summary; or a list, one per input"`
	Name     string                `param:"name" role:"setting" default:"exponent" help:"what to call the estimate in the tables; left as it is, a limit or an amplitude is called that"`
	fits.Settings
	fits.Form
}

var scalingFit = sdk.Observable[scalingParams]{
	Name: "scaling_fit",
	Help: `The exponent x of any column or quantity ~ L^x, or its limit at infinite size. Several inputs are fitted jointly.

Under seed, each series is fitted against the radius of the engine behind it. The summary has that as radius or, if there are
several inputs or that name is taken, as ENGINE.radius.`,
	Version:    1,
	ManyInputs: true,
	Tables:     standardTables(),
	Reads:      readsOfScalingFit,
	Reduce:     reduceScalingFit,
}

// estimate returns the name of what is estimated.
func (p scalingParams) estimate() string {
	if p.Name == string(scaling.ExponentForm) {
		return p.Form.Quantity()
	}
	return p.Name
}

// source is where one series comes from.
type source struct {
	input int
	read  int
	name  string // of the column or quantity
	label string // of the series
}

// attribute returns which of column and quantity is set, and its names.
func (p scalingParams) attribute() (string, []string) {
	if len(p.Quantity.Values) > 0 {
		return "quantity", p.Quantity.Values
	}
	return "column", p.Column.Values
}

// sources pairs inputs with names. One of either goes with all of the other.
func (p scalingParams) sources(inputs []sdk.Input) (sources []source, err error) {
	attribute, names := p.attribute()
	switch {
	case len(names) == 0:
		return nil, sdk.Problem{Cause: "there is nothing to fit",
			Cure: "set column, for a samples table, or quantity, for a summary"}
	case len(p.Column.Values) > 0 && len(p.Quantity.Values) > 0:
		return nil, sdk.Problem{Attribute: "quantity", Cause: "column is set too", Cure: "keep one of them"}
	case len(names) > 1 && len(inputs) > 1 && len(names) != len(inputs):
		return nil, sdk.Problem{Attribute: attribute, Cause: fmt.Sprintf("there are %d names for %d inputs", len(names), len(inputs)),
			Cure: "give one name for all, or one per input"}
	}
	for i := range max(len(names), len(inputs)) {
		s := source{input: i % len(inputs), name: names[i%len(names)]}
		if s.label = s.name; len(inputs) > 1 {
			s.label = inputs[s.input].Address + "." + s.name
		}
		if slices.ContainsFunc(sources, func(other source) bool { return other.label == s.label }) {
			return nil, sdk.Problem{Attribute: attribute, Cause: s.label + " would be fitted twice", Cure: "name it once"}
		}
		sources = append(sources, s)
	}
	return sources, nil
}

// plan checks the block, and gives each source its read.
func (p scalingParams) plan(inputs []sdk.Input) (sources []source, reads []sdk.Read, err error) {
	sources, err = p.sources(inputs)
	err = errors.Join(fits.Check(p.Form, p.Options()), err, checkSeeds(inputs), p.CheckSeries(len(sources)))
	ofSummaries := len(p.Quantity.Values) > 0
	for i, s := range sources {
		in, find := inputs[s.input], readColumn
		if ofSummaries {
			find = readQuantity
		}
		read, problem := find(in, s.name)
		read.Input, err = s.input, errors.Join(err, problem)
		switch {
		case i == 0 || len(inputs) > 1:
			reads = append(reads, withGrowth(in, read)...)
		case in.Terminals == sdk.Seed && !ofSummaries: // a study may have 1e8 rows, so read them once
			reads[len(reads)-1].Columns = append(reads[len(reads)-1].Columns, s.name)
		default:
			reads = append(reads, read)
		}
		sources[i].read = len(reads) - 1
	}
	return sources, append(reads, readsOfChecks(inputs)...), err
}

func readsOfScalingFit(p scalingParams, inputs []sdk.Input) ([]sdk.Read, error) {
	_, reads, err := p.plan(inputs)
	return reads, err
}

// checkSeeds refuses inputs that cannot all be fitted against L, or all against their radii.
func checkSeeds(inputs []sdk.Input) error {
	other := slices.IndexFunc(inputs, func(in sdk.Input) bool { return in.Terminals != sdk.Seed })
	for _, in := range inputs {
		switch {
		case in.Terminals != sdk.Seed:
		case other >= 0:
			return sdk.Problem{Attribute: "input", Cure: "fit them in separate blocks",
				Cause: fmt.Sprintf("%s grows from a seed and is fitted against its radius, but %s is fitted against L", in.Address, inputs[other].Address)}
		case in.Origin == "":
			return sdk.Problem{Attribute: "input", Cure: "list the stages that it reads instead",
				Cause: in.Address + " comes from several engines, so it has no one radius to be fitted against"}
		}
	}
	return nil
}

// fittable returns the table that a reference names or, if it names just the stage, the usual one.
func fittable(in sdk.Input, usual string) (sdk.Table, error) {
	table, _ := in.Find(in.Table)
	if other, ok := in.Find(usual); ok && in.Table == in.Tables[0].Name {
		table = other
	}
	if _, hasP := table.Column("p"); hasP && len(in.P) != 1 {
		cure := "read an engine with one p, or with none"
		if in.Kind == protocol.ClustersEngine {
			cure = `read an engine with one p, or use "collapse"`
		}
		return table, sdk.Problem{Attribute: "input", Cause: in.Address + " has rows for several p, and fits are made at a single p", Cure: cure}
	}
	return table, nil
}

func numeric(c sdk.Column) bool {
	return c.Type != sdk.String && !strings.HasPrefix(string(c.Type), "list")
}

func readColumn(in sdk.Input, name string) (sdk.Read, error) {
	table, err := fittable(in, samplesTable)
	read := sdk.Read{Table: table.Name, Columns: []string{name}}
	if table.Name != samplesTable {
		return read, sdk.Problem{Attribute: "column", Cause: fmt.Sprintf("%s.%s is not a samples table", in.Address, table.Name),
			Cure: "read a stage that has one, or set quantity to fit a summary"}
	}
	seed, keys := in.Terminals == sdk.Seed, []string{"sample_id", "p"}
	if !seed {
		keys = append(keys, "L")
	}
	if tellsSpanning(in) && name != spansColumn.Name && !seed {
		read.Columns = append(read.Columns, spansColumn.Name)
	}
	var known []string
	for _, c := range table.Columns {
		if numeric(c) && !slices.Contains(keys, c.Name) && unfitUnderSeed(in, c.Name) == "" {
			known = append(known, c.Name)
		}
	}
	if !slices.Contains(known, name) {
		cure := columnCure(in, name, known)
		if len(known) == 0 {
			cure = "set quantity to fit a summary"
		}
		cause := cmp.Or(unfitUnderSeed(in, name), fmt.Sprintf("%s.%s has no column of numbers called %q", in.Address, table.Name, name))
		return read, errors.Join(err, sdk.Problem{Attribute: "column", Cause: cause, Cure: cure})
	}
	return read, err
}

// unfitUnderSeed says why a column of an engine that grows from a seed has no exponent to find, if so.
func unfitUnderSeed(in sdk.Input, name string) string {
	if !in.Engine || in.Terminals != sdk.Seed {
		return ""
	}
	switch name {
	case spansColumn.Name:
		return "every sample spans under seed, and it is attempts that tells how rarely a cluster does"
	case "radius_squared":
		return "fits under seed are made against the radius, so the exponent of radius_squared is 2 by definition"
	}
	return nullUnderSeed(in, name)
}

func readQuantity(in sdk.Input, name string) (sdk.Read, error) {
	table, err := fittable(in, summaryTable.Name)
	read := sdk.Read{Table: table.Name, Columns: []string{"quantity", "value", "error"}}
	if in.Terminals == sdk.Seed && name == radiusQuantity {
		return read, sdk.Problem{Attribute: "quantity", Cause: "fits under seed are made against the radius, so its exponent is 1 by definition",
			Cure: `for d_min, fit an engine's column "L"`}
	}
	for _, wanted := range summaryTable.Columns {
		c, ok := table.Column(wanted.Name)
		ok = ok && (c.Type == wanted.Type || wanted.Type == sdk.Float && numeric(c))
		switch {
		case wanted == samplesColumn && ok:
			read.Columns = append(read.Columns, c.Name)
		case wanted != samplesColumn && wanted != pColumn && !ok:
			return read, sdk.Problem{Attribute: "quantity",
				Cause: fmt.Sprintf("%s.%s is not a summary: it has no %s column %q", in.Address, table.Name, wanted.Type, wanted.Name),
				Cure:  "read an observable's summary, or set column to fit a samples table"}
		}
	}
	return read, err
}

func reduceScalingFit(p scalingParams, r *sdk.Reduction) error {
	sources, _, err := p.plan(r.Inputs)
	if err != nil {
		return err
	}
	all := make([]scaling.Series, len(sources))
	var mistakes, doubts []string
	var means *summary
	var grown *growth
	for i, s := range sources {
		switch {
		case len(p.Quantity.Values) > 0:
			grown = cmp.Or(growthBefore(r, s.read), grown)
			if all[i], means, err = seriesOfSummary(r, s.read, s.name); err != nil {
				mistakes = append(mistakes, err.Error()+".")
			}
			means.growth = grown
			grown.place(&all[i])
		case i == 0 || s.read != sources[i-1].read:
			means = summarise(r, s.read, nil, namesIn(sources, s.read)...)
			fallthrough
		default:
			all[i] = means.series(s.name)
		}
		for _, doubt := range []string{doubtOfPoints(means.input, s.name), means.doubt(p.Settings)} {
			// A limit needs no critical p: the strength of the spanning cluster has one above it.
			if needed := !p.Limit || len(means.input.P) == 0; needed && !slices.Contains(doubts, doubt) {
				doubts = append(doubts, doubt)
			}
		}
		all[i].Name = s.label
	}
	checks := checkClusters(r, p.Options())
	if p.Limit {
		checks.doubts = nil
	}
	writeSeries(r, sources, all)
	if len(mistakes) > 0 {
		fitsOf(r).Write(p.estimate(), scaling.Refusal(strings.Join(mistakes, " ")))
		return nil
	}
	if len(p.Quantity.Values) > 0 && len(all) > 1 {
		correlateLookalikes(r, sources, all)
	}
	result := checks.fit(p.Form, p.Settings, r.Inputs, all...)
	for _, doubt := range slices.Concat(doubts, checks.doubts, []string{doubtOfDimensions(r.Inputs)}) {
		result.Warn(doubt)
	}
	fitsOf(r).Write(p.estimate(), result)
	return nil
}

func namesIn(sources []source, read int) (names []string) {
	for _, s := range sources {
		if s.read == read {
			names = append(names, s.name)
		}
	}
	return names
}

// writeSeries fills in the summary: each series and, under seed, each engine's radius.
func writeSeries(r *sdk.Reduction, sources []source, all []scaling.Series) {
	written := map[string]bool{}
	for _, s := range sources {
		written[s.label] = true
	}
	ambiguous := len(r.Inputs) > 1 || written[radiusQuantity]
	for i, s := range sources {
		in, radius := r.Inputs[s.input], radiusQuantity
		if ambiguous {
			radius = in.Origin + "." + radius
		}
		occupation := append(slices.Clone(in.P), math.NaN())[0]
		for _, point := range all[i].Points {
			writeQuantity(r, int64(point.L), occupation, s.label, point.Estimate)
			if in.Terminals == sdk.Seed && !written[radius] {
				writeQuantity(r, int64(point.L), occupation, radius, point.Radius)
			}
		}
		written[radius] = true
	}
}

// doubtOfDimensions warns of a joint fit of lattices whose exponents differ. From six dimensions up they may not.
func doubtOfDimensions(inputs []sdk.Input) string {
	known := slices.DeleteFunc(slices.Clone(inputs), func(in sdk.Input) bool { return in.Dimension == 0 })
	for _, in := range known {
		if first := known[0]; min(in.Dimension, 6) != min(first.Dimension, 6) {
			return fmt.Sprintf("%s is in %dD and %s in %dD, so they may share no exponent: fit them in separate blocks.", first.Address, first.Dimension, in.Address, in.Dimension)
		}
	}
	return ""
}

// doubtOfPoints warns of what the plain mean of a column or quantity hides between two points.
func doubtOfPoints(in sdk.Input, name string) string {
	switch {
	case in.Terminals != sdk.Points:
		return ""
	case len(in.P) == 0:
		return pointsWarning
	case in.FixedPoints || name == spansColumn.Name || name == spanningFraction:
		return ""
	}
	return rarityWarning
}

// seriesOfSummary picks one quantity out of a summary, whose names no one knows
// before the run, and any fractions that span.
func seriesOfSummary(r *sdk.Reduction, read int, name string) (series scaling.Series, fractions *summary, err error) {
	series.Name, fractions = name, &summary{input: inputOf(r, read)}
	address := fractions.input.Address
	known := readSummary(r, read, func(quantity string, point scaling.Point, _ *sdk.Batch, _ int) {
		if quantity == name {
			series.Points = append(series.Points, point)
		}
		if quantity == spanningFraction {
			fractions.levels = append(fractions.levels, level{l: int64(point.L), spanning: point.Estimate})
		}
	})
	if series.Points == nil {
		return series, fractions, noQuantity(address, name, known)
	}
	slices.SortStableFunc(series.Points, func(a, b scaling.Point) int { return cmp.Compare(a.L, b.L) })
	for i := 1; i < len(series.Points); i++ {
		if l := series.Points[i].L; l == series.Points[i-1].L {
			return series, fractions, fmt.Errorf("%s has several rows of %q for L = %.0f: a fit needs one per size", address, name, l)
		}
	}
	return series, fractions, nil
}

// correlateLookalikes assumes the worst of summaries, which do not say what
// samples they share: that lattices of one kind and size fluctuate as one.
func correlateLookalikes(r *sdk.Reduction, sources []source, all []scaling.Series) {
	type lattice struct {
		dimension int
		dilution  sdk.Dilution
		terminals sdk.Terminals
		size      float64
	}
	blocks := map[lattice]int{}
	for i, series := range all {
		in := r.Inputs[sources[i].input]
		for j, point := range series.Points {
			key := lattice{in.Dimension, in.Dilution, in.Terminals, point.L}
			if _, ok := blocks[key]; !ok {
				blocks[key] = len(blocks)
			}
			if block := blocks[key]; block < scaling.Blocks {
				series.Points[j].Shifts = make([]float64, scaling.Blocks)
				series.Points[j].Shifts[block] = point.Error
			}
		}
	}
}
