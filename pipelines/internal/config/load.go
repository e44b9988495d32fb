package config

import (
	"context"
	"encoding/json"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"

	"github.com/percolate/percolate/internal/plugin/host"
)

// Options are what a command adds to a file.
type Options struct {
	Vars map[string]string // from --var

	// Memory is the bytes that a run may use, and MemoryFrom who grants them, as
	// "this machine". A lattice of which one sample needs more is refused. Zero
	// means no limit.
	Memory     int64
	MemoryFrom string
	// SlurmMemory puts the slurm block's memory, if it has one, in Memory's place.
	SlurmMemory bool

	// Warn, if not nil, is given each warning, with its source line.
	Warn func(message string)
}

// loader holds what is known of a file while it is evaluated.
type loader struct {
	*report
	ctx      context.Context
	options  Options
	pipeline *Pipeline
	meter    meter

	nodes     map[string]map[string]*node // by root and name
	order     []*node
	stack     []string           // the nodes being evaluated
	malformed map[string]bool    // names in blocks that were refused, and so are not reported again
	asked     map[Threshold]bool // what critical_p has given to the node in hand, or to those that it refers to

	host           *host.Host             // nil until the plugin blocks are read
	programs       map[string]host.Source // those blocks
	brokenPrograms map[string]bool
	plugins        map[pluginKey]*host.Plugin // nil for one that failed

	lattices    map[Address]*host.Lattice // the stages that their plugins accepted
	observables map[Address]*host.Observable
	drafts      map[Address]*draft // every lattice
	unsound     map[Address]bool   // engines with mistakes, of which observables are told nothing
	paths       map[string]Address // by Path, in lower case
	stageCount  int

	incomplete bool  // something was left unevaluated
	failure    error // not the file's fault
}

// StandardInput is the path that stands for it.
const StandardInput = "-"

// Load reads, evaluates and checks an HCL file. It starts the file's plugins to
// ask about their parameters, and stops them again. The user's mistakes come
// back as one [*Invalid].
func Load(ctx context.Context, path string, options Options) (*Pipeline, error) {
	name, open := path, openFile
	if path == StandardInput { // as if it were a file in the current folder
		name, open = "standard input", func(string) (io.ReadCloser, error) { return io.NopCloser(os.Stdin), nil }
	}
	raw, err := readWith(open, name)
	if err != nil {
		return nil, err
	}
	absolute, err := filepath.Abs(name)
	if err != nil {
		return nil, err
	}
	l := newLoader(ctx, name, options)
	l.pipeline.File = absolute
	if file := l.parse(normalize(raw)); file != nil {
		l.evaluateFile(file)
	}
	return l.result()
}

func newLoader(ctx context.Context, name string, options Options) *loader {
	l := &loader{
		report:         newReport(name),
		ctx:            ctx,
		options:        options,
		pipeline:       &Pipeline{Variables: map[string]json.RawMessage{}},
		nodes:          map[string]map[string]*node{},
		malformed:      map[string]bool{},
		asked:          map[Threshold]bool{},
		programs:       map[string]host.Source{},
		brokenPrograms: map[string]bool{},
		plugins:        map[pluginKey]*host.Plugin{},
		lattices:       map[Address]*host.Lattice{},
		observables:    map[Address]*host.Observable{},
		drafts:         map[Address]*draft{},
		unsound:        map[Address]bool{},
		paths:          map[string]Address{},
	}
	for _, root := range roots {
		l.nodes[root] = map[string]*node{}
	}
	return l
}

func (l *loader) evaluateFile(file *hclsyntax.Body) {
	l.meter.instrument(file)
	settings := l.declareBlocks(file)
	l.refuseUnknownVars()
	for _, block := range settings {
		if block.Type == "slurm" {
			l.slurm(block)
		} else {
			l.program(block)
		}
	}
	if memory := l.pipeline.Slurm.Memory; l.options.SlurmMemory && memory > 0 {
		l.options.Memory, l.options.MemoryFrom = memory, "the slurm block"
	}
	l.host = host.New(host.Options{Dir: filepath.Dir(l.pipeline.File), Declared: l.programs, ConfigureOnly: true})
	defer l.host.Close()
	for _, n := range l.order {
		l.valueOf(n, n.declared)
	}
}

func (l *loader) result() (*Pipeline, error) {
	if err := l.ctx.Err(); err != nil {
		return nil, err
	}
	if l.failure != nil {
		return nil, l.failure
	}
	if l.err() == nil {
		if l.incomplete || l.meter.stopped.Load() { // try() and can() swallow errors
			l.errorf(hcl.Range{}, "Too much to compute", "%s could not be evaluated in full. Use shorter lists or fewer nested loops.", l.name)
		} else if len(l.pipeline.Engines) == 0 {
			l.errorf(hcl.Range{}, "Nothing to run", "%s has no engine. Add a lattice and an engine that reads it; `percolate init` writes an example.", l.name)
		}
	}
	if err := l.err(); err != nil {
		return nil, err
	}
	l.warnOfUnusedLattices()
	if l.options.Warn != nil {
		for _, message := range l.messages(hcl.DiagWarning) {
			l.options.Warn(message)
		}
	}
	return l.pipeline, nil
}

// headers shows each type of block with its labels.
var headers = map[string]string{
	"variable":   `variable "NAME"`,
	"locals":     `locals`,
	"plugin":     `plugin "NAME"`,
	"slurm":      `slurm`,
	"lattice":    `lattice "PLUGIN" "NAME"`,
	"engine":     `engine "matching" "NAME"`,
	"observable": `observable "PLUGIN" "NAME"`,
}

// declareBlocks makes the file's nodes, and returns its plugin and slurm blocks.
func (l *loader) declareBlocks(file *hclsyntax.Body) (settings []*hclsyntax.Block) {
	for name, attribute := range file.Attributes {
		l.malformed[name] = true
		l.errorf(attribute.NameRange, "Attribute outside a block", "Move `%s` into the block that it belongs to, or into `locals { }`.", name)
	}
	for _, block := range file.Blocks {
		if !l.checkHeader(block) {
			for _, name := range slices.Concat(block.Labels, sortedKeys(block.Body.Attributes)) {
				l.malformed[name], l.brokenPrograms[name] = true, nearest(block.Type, sortedKeys(headers)) == "plugin"
			}
			continue
		}
		switch block.Type {
		case "variable":
			l.declare(rootVariable, block.Labels[0], block.LabelRanges[0], func() cty.Value { return l.variable(block) })
		case "locals":
			l.declareLocals(block)
		case "plugin", "slurm":
			if first := find(settings, func(b *hclsyntax.Block) bool { return slices.Equal(b.Labels, block.Labels) }); first != nil {
				l.errorf(block.DefRange(), "Repeated block", "There is already one on line %d. Join the two.", first.TypeRange.Start.Line)
			} else {
				settings = append(settings, block)
			}
		default:
			l.declare(block.Type, block.Labels[1], block.LabelRanges[1], func() cty.Value { return l.expand(block) })
		}
	}
	return settings
}

func (l *loader) checkHeader(block *hclsyntax.Block) bool {
	header, known := headers[block.Type]
	switch {
	case !known:
		l.errorf(block.TypeRange, "Unknown block", "There is no block %q. %s", block.Type, suggest(block.Type, sortedKeys(headers)))
	case len(block.Labels) != strings.Count(header, " "):
		l.errorf(block.DefRange(), "Wrong number of labels", "Write it as: %s { ... }", header)
	default:
		return true
	}
	return false
}

func (l *loader) declareLocals(block *hclsyntax.Block) {
	b := l.newBody(block, cty.NilVal)
	for _, name := range b.rest() {
		attribute := b.take(name)
		l.declare(rootLocal, name, attribute.NameRange, func() cty.Value { return l.eval(attribute.Expr, cty.NilVal) })
	}
	b.refuseRest()
}
