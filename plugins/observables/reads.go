package observables

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/percolate/percolate/internal/fits"
	"github.com/percolate/percolate/internal/plugin/protocol"
	"github.com/percolate/percolate/internal/results"
	"github.com/percolate/percolate/internal/scaling"
	"github.com/percolate/percolate/plugins/sdk"
)

// readSamples checks a block whose input is an engine, and reads these columns
// of its samples, and spans.
func readSamples(columns ...string) func(fits.Settings, []sdk.Input) ([]sdk.Read, error) {
	return func(s fits.Settings, inputs []sdk.Input) ([]sdk.Read, error) {
		read := sdk.Read{Table: samplesTable, Columns: append([]string{"spans"}, columns...)}
		if inputs[0].Terminals == sdk.Seed { // where all span
			read.Columns = slices.Concat(columns, growthColumns)
		}
		return []sdk.Read{read}, errors.Join(s.Check(), checkEngine(inputs[0]))
	}
}

func checkEngine(in sdk.Input) error {
	switch {
	case !in.Engine:
		return sdk.Problem{Attribute: "input", Cause: fmt.Sprintf("%s is not an engine", in.Address),
			Cure: `name an engine, or use "scaling_fit" to fit another observable's table`}
	case in.Table != samplesTable:
		return sdk.Problem{Attribute: "input", Cause: fmt.Sprintf("this observable reads an engine's samples, not its %s", in.Table),
			Cure: "write input = " + in.Address}
	}
	return nil
}

// readThresholds reads where each sample first spans, which an engine at fixed p does not know.
func readThresholds(s fits.Settings, inputs []sdk.Input) ([]sdk.Read, error) {
	in := inputs[0]
	columns := []string{"threshold"}
	if in.Uniform {
		columns = []string{"step", "elements"}
	}
	reads, err := readSamples(columns...)(s, inputs)
	if len(in.P) > 0 {
		err = errors.Join(err, sdk.Problem{Attribute: "input",
			Cause: fmt.Sprintf("%s has a fixed p, so its samples have no threshold", in.Address),
			Cure:  "read an engine without p"})
	}
	return reads, err
}

// readSummary visits the rows of another observable's summary, and returns its quantities in order.
func readSummary(r *sdk.Reduction, read int, visit func(quantity string, point scaling.Point, batch *sdk.Batch, row int)) []string {
	known := map[string]bool{}
	for batch := range r.Batches(read) {
		sizes, values, errs := batch.Ints("L"), batch.Floats("value"), batch.Floats("error")
		for row, quantity := range batch.Strings("quantity") {
			known[strings.Clone(quantity)] = true
			point := scaling.Point{L: float64(sizes[row]), Estimate: scaling.Estimate{Value: values[row], Error: errs[row]}}
			if batch.Has(samplesColumn.Name) && !batch.Null(samplesColumn.Name, row) {
				point.Samples = batch.Ints(samplesColumn.Name)[row]
			}
			visit(quantity, point, batch, row)
		}
	}
	return slices.Sorted(maps.Keys(known))
}

func noQuantity(address, name string, known []string) error {
	return fmt.Errorf("%s has no quantity %q: use one of %s", address, name, strings.Join(known, ", "))
}

// tellsSpanning reports whether a stage's samples say which of them span.
func tellsSpanning(in sdk.Input) bool {
	table, _ := in.Find(samplesTable)
	spans, _ := table.Column(spansColumn.Name)
	return spans.Type == sdk.Bool
}

// columnCure says which columns there are, or how an engine "clusters" comes by the one that it lacks.
func columnCure(in sdk.Input, name string, known []string) string {
	if in.Engine && in.Kind == protocol.ClustersEngine && slices.Contains(results.StructureColumns(), name) {
		return "set structure = true in " + in.Address
	}
	return "use one of " + strings.Join(known, ", ")
}

// nullUnderSeed says so if a column has no values because its engine grows from a seed.
func nullUnderSeed(in sdk.Input, name string) string {
	if in.Engine && in.Terminals == sdk.Seed && slices.Contains(protocol.NullUnderSeed, name) {
		return name + " is null under seed, whose lattice is unbounded"
	}
	return ""
}
