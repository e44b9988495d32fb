package host_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"

	"github.com/apache/arrow/go/v17/arrow/flight"
	"github.com/hashicorp/go-hclog"
	"github.com/hashicorp/go-plugin"

	"github.com/percolate/percolate/internal/plugin/protocol"
	"github.com/percolate/percolate/internal/tables"
	"github.com/percolate/percolate/plugins/sdk"
)

// The test binary serves these as an outside plugin.
var fixtures = []sdk.Plugin{chain, scan, typed, echo, copier, unnumbered, torus, census, either, blocks, kinds, ladder}

type chainParams struct {
	Size    int64  `param:"size" default:"5"`
	Random  bool   `param:"random" default:"false"`
	Weights bool   `param:"weights" default:"false"`
	Fault   string `param:"fault" default:""`
}

// chain is a path from A to B. If random, it has one more bond, parallel to another.
var chain = sdk.Lattice[chainParams]{Name: "chain", Version: 1, Plan: func(p chainParams) (sdk.LatticePlan, error) {
	build := func(context.Context, int64) (sdk.Graph, error) {
		g := sdk.Graph{Sites: p.Size, Positions: make([][]float64, 1)}
		for site := range int(p.Size) {
			g.Join(site-1, site)
			g.Positions[0], g.Labels = append(g.Positions[0], float64(site)/2), append(g.Labels, fmt.Sprint("n", site))
		}
		g.Join(int(p.Size)-1, sdk.B)
		g.BondValues = map[string][]float64{"length": slices.Repeat([]float64{0.5}, len(g.U))}
		switch p.Fault {
		case "range":
			g.Join(0, int(p.Size))
		case "labels":
			g.Labels = g.Labels[1:]
		case "undeclared":
			g.Mask = []uint64{1}
		}
		return g, nil
	}
	weigh := func(ctx context.Context, d sdk.Draw) ([]float64, error) {
		weights, random := make([]float64, p.Size), d.Rand()
		for i := range weights {
			weights[i] = 10 + random.Float64()
		}
		switch p.Fault {
		case "nan":
			weights[3] = math.NaN()
		case "short":
			weights = weights[1:]
		}
		return weights, misbehave(ctx, p.Fault)
	}
	plan := sdk.LatticePlan{
		Sizes: []sdk.Size{{L: p.Size, Sites: p.Size, Bonds: p.Size + 2}}, Dimension: 1,
		Positions: true, Labels: true, BondValues: []string{"length"}, Uniform: p.Fault == "uniform",
	}
	if !p.Random {
		if plan.Graph = build; p.Weights {
			plan.Weights = weigh
		}
		return plan, nil
	}
	plan.OwnWeights = p.Weights
	plan.RandomGraph = func(ctx context.Context, d sdk.Draw) (g sdk.Graph, err error) {
		g, _ = build(ctx, d.Size)
		doubled := d.Rand().IntN(int(d.Size))
		g.BondValues["length"] = append(g.BondValues["length"], float64(doubled))
		if g.Join(doubled-1, doubled); p.Weights {
			g.Weights, err = weigh(ctx, d)
		}
		return g, err
	}
	return plan, nil
}}

func misbehave(ctx context.Context, fault string) error {
	switch fault {
	case "error":
		return errors.New("the solver diverged")
	case "panic":
		panic("a bug")
	case "crash":
		go func() { panic("a bug elsewhere") }()
		<-ctx.Done()
	case "exit":
		fmt.Println(strings.Repeat("chatter ", 20_000))
		fmt.Fprintln(os.Stderr, "famous last words")
		os.Exit(3)
	case "kill":
		_ = syscall.Kill(os.Getpid(), syscall.SIGKILL)
		<-ctx.Done()
	case "hang":
		time.Sleep(time.Hour)
	case "spawn": // a child that holds the plugin's output, and knows of no lifeline
		child := exec.Command("sleep", "600")
		child.Stdout, child.Stderr = os.Stdout, os.Stderr
		return child.Start()
	}
	return nil
}

type scanParams struct {
	File sdk.File `param:"file"`
	sdk.Grid
}

// scan is a skewed square lattice that lacks every third site, and whose weights are the number in a file.
var scan = sdk.Lattice[scanParams]{Name: "scan", Version: 1, Plan: func(p scanParams) (sdk.LatticePlan, error) {
	plan, err := p.Plan(2, sdk.Cell{
		Vectors: [][]float64{{2, 0}, {1, 3}}, Sites: [][]float64{{0.5, 0}},
		Bonds: []sdk.CellBond{{Offset: []int{1, 0}}, {Offset: []int{0, 1}}},
	})
	whole := plan.Cell
	plan.Masked = true
	plan.Cell = func(ctx context.Context, size int64) (sdk.Tiling, error) {
		tiling, err := whole(ctx, size)
		tiling.Mask = make([]uint64, (size*size+63)/64)
		for site := range size * size {
			if site%3 != 0 {
				tiling.Mask[site/64] |= 1 << (site % 64)
			}
		}
		return tiling, err
	}
	plan.Weights = func(_ context.Context, d sdk.Draw) ([]float64, error) {
		text, _ := os.ReadFile(string(p.File))
		weight, err := strconv.ParseFloat(string(text), 64)
		return slices.Repeat([]float64{weight}, int(d.Size*d.Size)), err
	}
	return plan, err
}}

type typedParams struct {
	Count int                   `param:"count" min:"1" max:"9" help:"how many"`
	Scale float64               `param:"scale" default:"1.5"`
	Kinds sdk.OneOrList[string] `param:"kinds" default:"a" choices:"a,b"`
	Bonds []sdk.CellBond        `param:"bonds" optional:"true"`
	Note  *string               `param:"note"`
	Tidy  bool                  `param:"tidy" default:"false" role:"setting"`
}

// typed writes down the parameters that it got.
var typed = sdk.Observable[typedParams]{
	Name: "typed", Version: 1, Terminals: []sdk.Terminals{sdk.Bars},
	Tables: []sdk.Table{{Name: "got", Columns: []sdk.Column{{Name: "p", Type: sdk.Float}, {Name: "text", Type: sdk.String}}}},
	Reduce: func(p typedParams, r *sdk.Reduction) error {
		r.Add("got", 0.5, fmt.Sprint(p))
		return nil
	},
}

type faultParams struct {
	Fault string `param:"fault" default:""`
}

// describeDetails is the same text on either side of the protocol.
func describeDetails(blobs []sdk.Blob, bonds []sdk.Bond, sites []sdk.Site) string {
	return fmt.Sprint(blobs, bonds, sites)
}

// echo returns all that it is told of a sample, and fails on sample 7 if asked to.
var echo = sdk.Observable[faultParams]{Name: "echo", Version: 1, Measure: &sdk.Measure[faultParams]{
	Reads: map[string][]string{"samples": {"step"}, "blobs": nil, "bonds": nil, "sites": nil},
	Columns: []sdk.Column{
		{Name: "details", Type: sdk.String}, {Name: "step", Type: sdk.Int}, {Name: "spans", Type: sdk.Bool},
		{Name: "ids", Type: sdk.IntList}, {Name: "period", Type: sdk.FloatList},
	},
	Func: func(p faultParams, s *sdk.Sample, row *sdk.Row) error {
		sites := slices.Collect(s.Sites()) // out of order on purpose
		row.SetString("details", describeDetails(slices.Collect(s.Blobs()), slices.Collect(s.Bonds()), sites))
		row.SetInt("step", s.Int("step"))
		row.SetBool("spans", s.Spans)
		row.SetInts("ids", []int64{s.L, s.ID})
		if s.Spans {
			row.SetFloats("period", s.Periods[0])
		}
		if s.ID != 7 {
			return nil
		}
		if p.Fault == "column" {
			row.SetFloat("step", 1)
		}
		return misbehave(s.Context(), p.Fault)
	},
}}

// unnumbered asks only for whatever values there are, and then for a number too.
var unnumbered = sdk.Observable[struct{}]{Name: "unnumbered", Version: 1, Measure: &sdk.Measure[struct{}]{
	Reads: map[string][]string{"bonds": {"values", "values"}}, Columns: []sdk.Column{{Name: "first", Type: sdk.Int}},
	Func: func(_ struct{}, s *sdk.Sample, row *sdk.Row) error {
		row.SetInt("first", slices.Collect(s.Bonds())[0].Number())
		return nil
	},
}}

// copier writes a row for each row that it reads, as it reads it.
var copier = sdk.Observable[faultParams]{
	Name: "copier", Version: 1,
	Tables: []sdk.Table{{Name: "copy", Columns: []sdk.Column{{Name: "sample_id", Type: sdk.Int}, {Name: "ids", Type: sdk.IntList}, {Name: "spans", Type: sdk.Bool}}}},
	Reads: func(faultParams, []sdk.Input) ([]sdk.Read, error) {
		return []sdk.Read{{Columns: []string{"ids", "spans"}}}, nil
	},
	Reduce: func(p faultParams, r *sdk.Reduction) error {
		for batch := range r.Batches(0) {
			if err := misbehave(r.Context(), p.Fault); err != nil {
				return err
			}
			lists, spans := batch.IntLists("ids"), batch.Bools("spans")
			for row, id := range batch.Ints("sample_id") {
				r.Add("copy", id, lists[row], spans[row])
			}
		}
		return nil
	},
}

// rogue is a measure written without the SDK, which would not let it err so.
type rogue struct {
	flight.BaseFlightServer
	fault string
}

func serveRogue(fault string) {
	plugin.Serve(&plugin.ServeConfig{
		HandshakeConfig: protocol.Handshake, Plugins: protocol.Plugins(&rogue{fault: fault}),
		GRPCServer: plugin.DefaultGRPCServer, Logger: hclog.NewNullLogger(),
	})
}

func (r *rogue) DoAction(action *flight.Action, results flight.FlightService_DoActionServer) error {
	answer := `{"plugins": [{"kind": "observable", "name": "rogue", "measure": {"columns": [{"name": "x", "type": "int64"}]}}]}`
	switch {
	case r.fault == "copies":
		answer = copiesAnswer(answer, action.Type == protocol.ActionConfigure)
	case action.Type == protocol.ActionConfigure:
		answer = `{}`
	case r.fault == "type":
		answer = strings.Replace(answer, "int64", "uint8", 1)
	case r.fault == "rows":
		answer = strings.Replace(answer, `"columns"`, `"tables": [{"name": "more", "columns": [{"name": "y", "type": "int64"}]}], "columns"`, 1)
	case r.fault == "json":
		answer = "hello"
	case r.fault == "mute":
		time.Sleep(time.Hour)
	}
	return results.Send(&flight.Result{Body: []byte(answer)})
}

func (r *rogue) DoExchange(exchange flight.FlightService_DoExchangeServer) error {
	stream := protocol.Stream{Exchange: exchange}
	for frame := (protocol.Frame{}); frame.Op != protocol.OpEnd; {
		var err error
		if frame, err = stream.Receive(); err != nil {
			return err
		}
	}
	table := tables.Table{Name: tables.Samples, Columns: []tables.Column{{Name: "x", Type: tables.Int64}}}
	column := tables.Array([]int64{int64(os.Getpid())})
	switch r.fault {
	case "schema":
		table.Columns[0].Type, column = tables.Float64, tables.Array([]float64{1})
	case "garbage":
		return exchange.Send(&flight.FlightData{AppMetadata: []byte(`{"op": "rows", "table": "samples"}` + "\nnot Arrow")})
	case "rows": // it counts rows that it never sends
		table.Columns = append(table.Columns, tables.Column{Name: "n_more", Type: tables.Int64})
		counts := tables.Array([]int64{0, 1 << 50})
		return errors.Join(stream.SendRows(protocol.Frame{Table: table.Name, Rows: table.Record(counts, counts)}), stream.Send(protocol.Frame{Op: protocol.OpEnd}))
	case "leave":
		return nil
	}
	return errors.Join(stream.SendRows(protocol.Frame{Table: table.Name, Rows: table.Record(column)}), stream.Send(protocol.Frame{Op: protocol.OpEnd}))
}
