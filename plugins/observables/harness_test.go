package observables_test

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"

	"github.com/percolate/percolate/core"
	_ "github.com/percolate/percolate/internal/plugin/builtin" // serves the built-in plugins
	"github.com/percolate/percolate/internal/plugin/host"
	"github.com/percolate/percolate/internal/plugin/protocol"
	"github.com/percolate/percolate/internal/results"
	"github.com/percolate/percolate/internal/tables"
)

// plugins serves the built-ins from a real process.
var plugins *host.Host

func TestMain(m *testing.M) {
	plugins = host.New(host.Options{BuiltinOnly: true})
	code := m.Run()
	plugins.Close()
	os.Exit(code)
}

// A stage is an engine or an observable that has run.
type stage struct {
	testing.TB
	input     protocol.Input
	records   map[string]arrow.Record
	batchRows int64             // how many rows it sends at a time
	replay    func(visit adder) // makes an engine's samples again
	measured  arrow.Record      // unless nil, stands for what any measure makes of them
	origin    *stage            // the engine behind an observable
}

func (s *stage) engine() *stage { return cmp.Or(s.origin, s) }

type adder func(*results.Sample) error

func (s *stage) ok(err error) {
	if err != nil {
		s.Helper()
		s.Fatal(err)
	}
}

func newStage(t testing.TB, input protocol.Input) *stage {
	return &stage{TB: t, input: input, records: map[string]arrow.Record{}, batchRows: 1 << 15}
}

// attributes parses the members of a JSON object.
func (s *stage) attributes(members string) (values protocol.Values) {
	s.Helper()
	s.ok(json.Unmarshal([]byte("{"+members+"}"), &values))
	return values
}

// sampled runs an engine on a square lattice with these further attributes.
func sampled(t testing.TB, attributes string, samples, seed int64, p ...float64) *stage {
	t.Helper()
	return run(t, results.Matching, results.Settings{P: p}, `"dimension": 2, `+attributes, samples, seed)
}

// run runs an engine on a hypercubic lattice.
func run(t testing.TB, kind *results.Engine, settings results.Settings, attributes string, samples, seed int64) *stage {
	t.Helper()
	s := newStage(t, protocol.Input{})
	plugin, err := plugins.Find(t.Context(), protocol.Lattice, "hypercubic")
	s.ok(err)
	lattice, mistakes, err := plugin.ConfigureLattice(t.Context(), s.attributes(attributes))
	if s.ok(err); len(mistakes) > 0 {
		t.Fatal(mistakes)
	}
	s.input = host.EngineInput(kind, lattice.Facts, fmt.Sprint("engine.seed", seed), "", settings)
	s.replay = func(visit adder) {
		for _, size := range lattice.Sizes {
			sampler, err := lattice.Sampler(t.Context(), size.L, seed, core.AES)
			s.ok(err)
			runner := results.Runner{Engine: kind, Settings: settings}
			for index := range samples {
				s.ok(sampler.Run(t.Context(), &runner, index, visit))
			}
			sampler.Close()
		}
	}
	return s.keeping(tables.Samples)
}

// keeping makes one more of an engine's tables.
func (s *stage) keeping(name string) *stage {
	table, _ := tables.Find(s.input.Tables, name)
	rows, err := results.FindEngine(s.input.Kind).NewRows(table, results.LayoutOf(s.input.Lattice, results.Settings{P: s.input.P, Structure: s.input.Structure}), core.Cluster)
	s.ok(err)
	s.replay(func(sample *results.Sample) error { return rows.Add(sample, nil) })
	s.records[name] = rows.Take()
	return s
}

// A row maps column names to cells. A number is a float64, and NaN if null.
type row map[string]any

func (r row) number(column string) float64 { return r[column].(float64) }

func (r row) warns(phrase string) bool { return strings.Contains(r["warning"].(string), phrase) }

var uniformBars = protocol.Facts{Dimension: 2, Dilution: protocol.SiteDilution, Terminals: protocol.Bars, Uniform: true}

// invented returns an engine with n made-up samples of each size. Unless a row
// says otherwise, it spans and its numbers are 0.
func invented(t testing.TB, facts protocol.Facts, sizes []int64, n int, sample func(l float64, index int) row) *stage {
	all := results.Matching.Tables(results.Layout{Facts: facts})
	s := newStage(t, protocol.Input{Address: "engine.invented", Engine: true, Table: tables.Samples, Tables: all, Lattice: facts})
	rows := tables.NewBuilder(all[0])
	for _, l := range sizes {
		for index := range n {
			cells := sample(float64(l), index)
			cells["L"], cells["sample_id"] = float64(l), float64(index)
			for i, column := range all[0].Columns {
				v := &rows.Vectors[i]
				switch number, _ := cells[column.Name].(float64); {
				case math.IsNaN(number):
					v.AppendNull()
				case column.Type == tables.Bool:
					v.Bools = append(v.Bools, cells[column.Name] != false)
				case column.Type == tables.Int64:
					v.Ints = append(v.Ints, int64(math.Round(number)))
				default:
					v.Floats = append(v.Floats, number)
				}
			}
		}
	}
	s.records[tables.Samples] = rows.Take()
	return s
}

func (s *stage) configure(name, attributes string, others ...*stage) (*host.Observable, []protocol.Diagnostic) {
	s.Helper()
	plugin, err := plugins.Find(s.Context(), protocol.Observable, name)
	s.ok(err)
	inputs := []protocol.Input{s.input}
	for _, other := range others {
		inputs = append(inputs, other.input)
	}
	o, mistakes, err := plugin.ConfigureObservable(s.Context(), s.attributes(attributes), inputs)
	s.ok(err)
	return o, mistakes
}

// observe runs an observable on s, and on any other inputs.
func (s *stage) observe(name, attributes string, others ...*stage) *stage {
	s.Helper()
	o, mistakes := s.configure(name, attributes, others...)
	if len(mistakes) > 0 {
		s.Fatal(mistakes)
	}
	out := newStage(s.TB, o.AsInput("observable."+name, ""))
	out.origin = s.engine()
	if s.measured != nil {
		out.records[tables.Samples] = s.measured
	} else if o.Measured != nil {
		measurer, err := o.Measurer(s.Context(), 0)
		s.ok(err)
		defer measurer.Close()
		s.replay(measurer.Add)
		made, err := measurer.Flush()
		s.ok(err)
		out.records[tables.Samples] = made[0]
	}
	reducer, err := o.Reducer(s.Context(), 0)
	s.ok(err)
	defer reducer.Close()
	for i, read := range o.Reads {
		from := slices.Concat([]*stage{s}, others)[read.Input]
		if read.Measured {
			from = out
		} else if read.Origin {
			from = from.engine()
		}
		rows := from.records[read.Table]
		for start := int64(0); start < rows.NumRows(); start += s.batchRows {
			s.ok(reducer.Send(i, rows.NewSlice(start, min(start+s.batchRows, rows.NumRows()))))
		}
	}
	records, err := reducer.Finish()
	s.ok(err)
	for i, table := range o.Reduced {
		out.records[table.Name] = records[i]
	}
	return out
}

// rows returns those rows of a table that have the wanted cells.
func (s *stage) rows(table string, wanted row) (found []row) {
	record := s.records[table]
	for i := range int(record.NumRows()) {
		r, matches := row{}, true
		for c, column := range record.Columns() {
			cell := column.GetOneForMarshal(i)
			if ints, ok := column.(*array.Int64); ok {
				cell = float64(ints.Value(i))
			}
			if column.IsNull(i) {
				cell = math.NaN()
			}
			r[record.ColumnName(c)] = cell
		}
		for column, cell := range wanted {
			matches = matches && fmt.Sprint(r[column]) == fmt.Sprint(cell)
		}
		if matches {
			found = append(found, r)
		}
	}
	return found
}

// one returns the only such row.
func (s *stage) one(table string, wanted row) row {
	s.Helper()
	found := s.rows(table, wanted)
	if len(found) != 1 {
		s.Fatalf("%s.%s has %d rows with %v", s.input.Address, table, len(found), wanted)
	}
	return found[0]
}

func (s *stage) fit(quantity string) row {
	s.Helper()
	return s.one(tables.Fit, row{"quantity": quantity})
}

func column(rows []row, name string) (values []float64) {
	for _, r := range rows {
		values = append(values, r.number(name))
	}
	return values
}

func near(t testing.TB, what string, got, want, tolerance float64) {
	t.Helper()
	if within := math.Abs(got-want) <= tolerance; !within {
		t.Errorf("%s is %.12g, want %.12g ± %.2g", what, got, want, tolerance)
	}
}

// agrees checks that a row's value is within three of its errors of the truth,
// and that the error is small enough for that to mean something.
func agrees(t testing.TB, r row, truth, largestError float64) {
	t.Helper()
	near(t, fmt.Sprint(r["quantity"]), r.number("value"), truth, 3*r.number("error"))
	if r.number("error") > largestError {
		t.Errorf("the error is over %g in %v", largestError, r)
	}
}

// withholds checks that a fit has no number, and says why.
func withholds(t testing.TB, fit row, phrase string) {
	t.Helper()
	if !math.IsNaN(fit.number("value")) || !math.IsNaN(fit.number("error")) || !fit.warns(phrase) {
		t.Errorf("want no number and %q in %v", phrase, fit)
	}
}
