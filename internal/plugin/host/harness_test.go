package host_test

import (
	"context"
	"encoding/json"
	"os"
	"strings"
	"testing"

	"github.com/percolate/percolate/core"
	_ "github.com/percolate/percolate/internal/plugin/builtin" // serves the built-in plugins
	"github.com/percolate/percolate/internal/plugin/host"
	"github.com/percolate/percolate/internal/plugin/protocol"
	"github.com/percolate/percolate/internal/results"
	"github.com/percolate/percolate/internal/structure"
	"github.com/percolate/percolate/plugins/sdk"
)

func TestMain(m *testing.M) {
	switch append(os.Args, "")[1] {
	case "fixtures":
		sdk.Serve(fixtures...)
	case "rogue":
		serveRogue(os.Args[2])
	case "parent":
		beParent()
	default:
		os.Exit(m.Run())
	}
}

func self(arguments ...string) host.Source {
	program, _ := os.Executable()
	return host.Source{Command: append([]string{program}, arguments...)}
}

func declared(source host.Source) map[string]host.Source {
	sources := map[string]host.Source{}
	for _, name := range []string{"chain", "scan", "typed", "echo", "copier", "unnumbered", "rogue", "torus", "census", "either", "blocks", "kinds", "ladder"} {
		sources[name] = source
	}
	return sources
}

// A bench is a host, with the fixtures or another program declared.
type bench struct {
	testing.TB
	*host.Host
	dir string
}

func newBench(t testing.TB) *bench { return benchOf(t, self("fixtures")) }

func benchOf(t testing.TB, source host.Source) *bench {
	b := &bench{TB: t, dir: t.TempDir()}
	b.Host = host.New(host.Options{Dir: b.dir, Declared: declared(source)})
	t.Cleanup(b.Close)
	return b
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantError(t testing.TB, err error, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if err == nil || !strings.Contains(err.Error(), phrase) {
			t.Errorf("want an error with %q, got: %v", phrase, err)
		}
	}
}

// values reads the members of a JSON object.
func values(members string) protocol.Values {
	var v protocol.Values
	if err := json.Unmarshal([]byte("{"+members+"}"), &v); err != nil {
		panic(err)
	}
	return v
}

func (b *bench) find(kind protocol.Kind, name string) *host.Plugin {
	b.Helper()
	p, err := b.Find(b.Context(), kind, name)
	check(b, err)
	return p
}

func (b *bench) lattice(name, params string) *host.Lattice {
	b.Helper()
	l, problems, err := b.find(protocol.Lattice, name).ConfigureLattice(b.Context(), values(params))
	if err != nil || len(problems) > 0 {
		b.Fatal(params, problems, err)
	}
	return l
}

func (b *bench) square(sizes string) *host.Lattice {
	return b.lattice("hypercubic", `"dimension": 2, "sizes": `+sizes)
}

func (b *bench) observable(name, params string, inputs ...protocol.Input) *host.Observable {
	b.Helper()
	o, problems, err := b.find(protocol.Observable, name).ConfigureObservable(b.Context(), values(params), inputs)
	if err != nil || len(problems) > 0 {
		b.Fatal(params, problems, err)
	}
	return o
}

// draw returns a sample of a lattice's first size.
func draw(ctx context.Context, l *host.Lattice, index int64) (*structure.Structure, core.Weights, error) {
	sampler, err := l.Sampler(ctx, l.Sizes[0].L, 1, core.AES)
	if err != nil {
		return nil, core.Weights{}, err
	}
	defer sampler.Close()
	drawn, err := sampler.Draw(index)
	return drawn.Structure, drawn.Weights, err
}

// engineOn describes a matching engine as an observable's input.
func engineOn(l *host.Lattice, address string, p []float64) protocol.Input {
	return host.EngineInput(results.Matching, l.Facts, address, "", results.Settings{P: p})
}

// sample visits the first samples of a size.
func (b *bench) sample(l *host.Lattice, size, count int64, p []float64, visit func(*results.Sample) error) error {
	b.Helper()
	return b.sampleWith(results.Runner{Engine: results.Matching, Settings: results.Settings{P: p}}, l, size, count, visit)
}

func (b *bench) sampleWith(runner results.Runner, l *host.Lattice, size, count int64, visit func(*results.Sample) error) error {
	b.Helper()
	sampler, err := l.Sampler(b.Context(), size, 1, core.AES)
	check(b, err)
	defer sampler.Close()
	for index := range count {
		if err := sampler.Run(b.Context(), &runner, index, visit); err != nil {
			return err
		}
	}
	return nil
}
