// Package pluginhost finds and starts plugins, and checks all that they send.
package pluginhost

import (
	"context"
	"encoding/json"
	"errors"
	"time"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/percolate/percolate/core"
	"github.com/percolate/percolate/internal/protocol"
	"github.com/percolate/percolate/internal/tables"
)

var errPending = errors.New("plugins cannot be started yet")

// Source is a `plugin` block.
type Source struct {
	Command []string      // a path with a slash is relative to Options.Dir; a bare name is looked up on PATH
	SHA256  string        // if not empty, the program's checksum in hex
	Timeout time.Duration // the longest wait for one answer; 0 for the defaults
}

// Options say where plugins come from.
type Options struct {
	Dir         string            // the HCL file's folder: commands run there, and paths start there
	Declared    map[string]Source // the `plugin` blocks, by name
	BuiltinOnly bool              // refuse to start any outside plugin, with ErrOutside
}

// ErrOutside is wrapped by Find's error for a plugin that Options.BuiltinOnly rules out.
var ErrOutside = errors.New("it is not built in")

// NotFoundError is Find's error for an unknown name.
type NotFoundError struct {
	Kind  protocol.Kind
	Name  string
	Known []string // the names that there are, for a suggestion
}

func (e *NotFoundError) Error() string { return e.Name }

// Host owns plugin processes: one for all built-ins, and one for each outside
// command. Each starts when first needed. A Host is safe for concurrent use.
type Host struct{}

// New returns a host, which must be closed.
func New(Options) *Host { return &Host{} }

// Close ends every process.
func (h *Host) Close() {}

// Watch returns a context that also ends, with the error as its cause, as soon as a plugin dies.
func (h *Host) Watch(ctx context.Context) (context.Context, context.CancelFunc) {
	return context.WithCancel(ctx)
}

// Find returns a plugin: declared, or else built in, or else on PERCOLATE_PLUGIN_PATH.
func (h *Host) Find(ctx context.Context, kind protocol.Kind, name string) (*Plugin, error) {
	return nil, errPending
}

// Plugin is a running plugin.
type Plugin struct {
	protocol.Description
	Command []string // nil if built in
}

// ConfigureLattice checks a block's attributes, less samples, seed and generator:
// unknown and missing names, types, ranges, and then the plugin's own rules.
// It returns a lattice, or the user's mistakes, or the plugin's failure.
func (p *Plugin) ConfigureLattice(ctx context.Context, params protocol.Values) (*Lattice, []protocol.Diagnostic, error) {
	return nil, nil, errPending
}

// ConfigureObservable does the same for an observable, less input and inputs.
// Complaints about those have the attribute "input".
func (p *Plugin) ConfigureObservable(ctx context.Context, params protocol.Values, inputs []protocol.Input) (*Observable, []protocol.Diagnostic, error) {
	return nil, nil, errPending
}

// Lattice is a configured lattice, safe for concurrent use.
type Lattice struct {
	protocol.LatticePlan
	Plugin  *Plugin
	Physics protocol.Values // canonical, with defaults left out and files as checksums
}

// Memory estimates the bytes that a size needs, once and for each worker,
// without building anything. Its error says why the engine would refuse the size.
func (l *Lattice) Memory(size int64, o core.Options) (shared, perWorker int64, err error) {
	return 0, 0, errPending
}

// Key returns a sample's key.
func (l *Lattice) Key(seed, size, index int64) core.Key { return core.Key{} }

// Sampler returns a source of samples for one goroutine, which must be closed.
// The geometry of a size is fetched once, and shared while any sampler of it is
// open. Draw stops when ctx ends.
func (l *Lattice) Sampler(ctx context.Context, size, seed int64, generator core.Generator) (*Sampler, error) {
	return nil, errPending
}

// Sampler makes the samples of one size.
type Sampler struct{}

// Draw returns a sample's geometry and weights, valid until the next call. The
// geometry is the same pointer every time, unless the form is RandomGraphForm.
// With drawn weights it costs one SHA-256 block, and no hop or allocation.
func (s *Sampler) Draw(index int64) (*Geometry, core.Weights, error) {
	return nil, core.Weights{}, errPending
}

// Close releases the sampler.
func (s *Sampler) Close() {}

// Geometry is a checked lattice, with its positions and labels.
type Geometry struct {
	Lattice *core.Lattice
	Periods [][]float64 // the translations under which positions repeat
}

// Position appends a site's coordinates, of which there are Facts.Axes, to dst.
func (g *Geometry) Position(dst []float64, site int64) []float64 { return dst }

// Label returns a site's label, if Facts.Labels says that there are any.
func (g *Geometry) Label(site int64) string { return "" }

// Rows gathers the rows of one of an engine's tables (not timing) in reused buffers.
type Rows struct{}

// NewRows returns an empty buffer for a table from [tables.Engine].
func NewRows(table tables.Table) *Rows { return nil }

// Add appends a sample's rows. If full is not nil, it is called whenever 32768
// rows wait, and should Take them.
func (r *Rows) Add(size, index int64, g *Geometry, s *core.Sample, full func() error) error {
	return nil
}

// Len returns the number of rows that wait.
func (r *Rows) Len() int { return 0 }

// Take returns the waiting rows, which the caller then owns, and empties r.
func (r *Rows) Take() arrow.Record { return nil }

// EngineInput describes an engine as an observable's input. Table may be empty.
func (l *Lattice) EngineInput(address, table string, p []float64) protocol.Input {
	return protocol.Input{}
}

// Observable is a configured observable, safe for concurrent use.
type Observable struct {
	Plugin *Plugin
	Inputs []protocol.Input

	Physics  protocol.Values // canonical; with Plugin.Version, identifies measured rows
	Settings protocol.Values // canonical; with those and the rows read, identifies a reduction

	Tables   []tables.Table  // all, the first first: Reduced, and then Measured
	Reduced  []tables.Table  // empty if it does not reduce
	Measured *tables.Table   // "samples", with L, sample_id and p; nil if it does not measure
	Reads    []protocol.Read // the reducer's streams, with every table and column spelled out
}

// AsInput describes o as another observable's input. Table may be empty.
func (o *Observable) AsInput(address, table string) protocol.Input { return protocol.Input{} }

// Measurer returns a measurer for one goroutine, which must be closed. It
// serves any size, and stops when ctx ends.
func (o *Observable) Measurer(ctx context.Context) (*Measurer, error) { return nil, errPending }

// Measurer sends samples to an observable, many to a round trip.
type Measurer struct{}

// Add measures a sample, now or later. Call it from the engine's visit.
func (m *Measurer) Add(size, index int64, g *Geometry, s *core.Sample) error { return errPending }

// Flush returns a row of Measured for each Add since the last Flush, in order.
// The caller owns the record.
func (m *Measurer) Flush() (arrow.Record, error) { return nil, errPending }

// Close releases the measurer.
func (m *Measurer) Close() {}

// Reducer starts a reduction, which must be closed. Several may run at once.
func (o *Observable) Reducer(ctx context.Context) (*Reducer, error) { return nil, errPending }

// Reducer is a reduction in progress, for one goroutine.
type Reducer struct{}

// Send passes on rows of Reads[read], where read never falls from call to call.
// The record may have other columns too and any length, and is not kept.
func (r *Reducer) Send(read int, rows arrow.Record) error { return errPending }

// Finish returns one record for each table of Reduced, which the caller owns.
func (r *Reducer) Finish() ([]arrow.Record, error) { return nil, errPending }

// Close releases the reducer.
func (r *Reducer) Close() {}

var _ json.RawMessage
