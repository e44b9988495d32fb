package pipelines

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/term"

	"github.com/percolate/percolate/core"
	"github.com/percolate/percolate/internal/formats/export"
	"github.com/percolate/percolate/internal/render/scene"
	"github.com/percolate/percolate/internal/results"
	"github.com/percolate/percolate/internal/structure"
	"github.com/percolate/percolate/internal/system/exit"
	"github.com/percolate/percolate/internal/system/outfile"
	"github.com/percolate/percolate/pipelines/internal/config"
	"github.com/percolate/percolate/pipelines/internal/run"
	"github.com/percolate/percolate/pipelines/internal/store"
)

// SampleOptions are the arguments of [Sample].
type SampleOptions struct {
	Source       string // an HCL file or a results folder
	Vars         map[string]string
	AllowPlugins bool // start the outside plugins that a folder names

	Engine      string // may be empty if there is only one
	Size, Index int64  // Size may be 0 if there is only one
	P           *float64

	Only   string // "backbone" or "cluster", or of a clusters engine "largest"; if empty, the whole lattice, or under seed the cluster
	Format string // "csv", "png", "svg" or "vtk"; if empty, as Out's name ends, or else "csv"
	Out    string // a file; if empty, Stdout

	Stdout, Stderr io.Writer
}

// Sample makes one sample again from its seed, and lists or draws its bonds, or its clusters.
func Sample(ctx context.Context, o SampleOptions) error {
	scope, scoped := map[string]core.Scope{"cluster": core.Cluster, "backbone": core.Backbone}[o.Only]
	if o.Only != "" && !scoped && o.Only != onlyLargest {
		return exit.With(exit.Usage, fmt.Errorf("--only is %q; it can be backbone or cluster, or largest for a clusters engine", o.Only))
	}
	if ending := strings.ToLower(strings.TrimPrefix(filepath.Ext(o.Out), ".")); o.Format == "" && slices.Contains(scene.Formats, ending) {
		o.Format = ending
	}
	if err := o.checkFormat(); err != nil {
		return exit.With(exit.Usage, err)
	}
	return o.remake(ctx, func(engine config.Address, s *results.Sample) error {
		switch {
		case s.Clusters != nil && scoped:
			return exit.With(exit.Usage, fmt.Errorf("%s finds all clusters, and no spanning cluster or backbone; --only can be largest", engine))
		case s.Clusters != nil:
			return outfile.Write(o.Out, o.Stdout, func(w io.Writer) error { return o.writeClusters(ctx, w, engine, s) })
		case o.Only == onlyLargest:
			return exit.With(exit.Usage, fmt.Errorf("%s finds the spanning cluster, and not the largest; --only can be backbone or cluster", engine))
		}
		part := s.Structure.Whole(s.Matching, s.Weights)
		if scoped {
			part = structure.Within(s.Matching, scope)
		} else if o.Format == "png" || o.Format == "svg" {
			part = scene.Clear(s)
		}
		return outfile.Write(o.Out, o.Stdout, func(w io.Writer) error {
			if slices.Contains(scene.Formats, o.Format) {
				return scene.Write(ctx, w, o.Format, scene.OfSample(engine.String(), s, part))
			}
			columns := results.BondColumns("u", "v", "weight", "role", "blob")
			if s.Structure.Terminals == core.Wrap {
				columns = append(columns, results.BondColumns("winding")...)
			}
			return export.Write(w, "csv", export.Source{Stream: results.ListBonds(ctx, part.Bonds, columns), ShortFloats: true})
		})
	})
}

func (o SampleOptions) checkFormat() error {
	if o.Format == "" || o.Format == "csv" {
		return nil
	}
	if !slices.Contains(scene.Formats, o.Format) {
		return fmt.Errorf("--format is %q; it can be csv, png, svg or vtk", o.Format)
	}
	if f, ok := o.Stdout.(*os.File); ok && o.Out == "" && o.Format != "svg" && term.IsTerminal(int(f.Fd())) {
		return fmt.Errorf("%s is not for a terminal; name a file with --out", o.Format)
	}
	return nil
}

// remake makes the sample that o names, and passes it to visit.
func (o SampleOptions) remake(ctx context.Context, visit run.Visitor) error {
	choice := run.Choice{Engine: o.Engine, Size: o.Size, Index: o.Index, P: o.P, AllowPlugins: o.AllowPlugins}
	if info, err := os.Stat(o.Source); err != nil || !info.IsDir() {
		pipeline, err := load(ctx, o.Source, o.Vars, o.Stderr)
		if err != nil {
			return err
		}
		choice.AllowPlugins = true
		return run.Remake(ctx, pipeline, choice, visit)
	}
	if len(o.Vars) > 0 {
		return exit.With(exit.Usage, errors.New("a results folder keeps the variables of its run; --var needs the HCL file"))
	}
	snapshot, err := store.Read(o.Source)
	if err != nil {
		return err
	}
	pipeline, err := run.StoredPipeline(snapshot.Study())
	if err != nil {
		return err
	}
	choice.Folder = snapshot
	return run.Remake(ctx, pipeline, choice, visit)
}
