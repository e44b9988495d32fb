package pipelines

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/percolate/percolate/internal/page"
	"github.com/percolate/percolate/internal/plugin/host"
	"github.com/percolate/percolate/internal/system/outfile"
	"github.com/percolate/percolate/pipelines/internal/report"
	"github.com/percolate/percolate/pipelines/internal/run"
	"github.com/percolate/percolate/pipelines/internal/store"
)

// ReportOptions are the arguments of [Report].
type ReportOptions struct {
	Dir          string // a results folder
	Out          string // a file, or "-" for Stdout; if empty, report.html in Dir
	Figures      string // if not empty, a folder for every figure as SVG, PDF and PNG, with its data as CSV
	AllowPlugins bool   // start the outside plugins that the folder names
	JSON         bool   // print the estimates to Stdout, instead of any page and figures

	Stdout, Stderr io.Writer
}

// Report writes a results folder as one HTML page. Reductions that are out of
// date are made afresh. If one cannot be, the page is written without it, and
// the error says why.
func Report(ctx context.Context, o ReportOptions) error {
	snapshot, err := store.Read(o.Dir)
	if err != nil {
		return err
	}
	unreduced := run.Reduce(ctx, snapshot, run.ReduceOptions{AllowPlugins: o.AllowPlugins, Stderr: orDiscard(o.Stderr)})
	if o.JSON {
		notes, err := report.WriteEstimates(ctx, orDiscard(o.Stdout), snapshot)
		if errors.Is(unreduced, host.ErrOutside) { // the folder's other estimates need no trust
			notes, unreduced = append(notes, unreduced.Error()), nil
		}
		o.warn(notes)
		return errors.Join(unreduced, err)
	}
	r, err := o.write(ctx, snapshot)
	if err != nil {
		return err
	}
	o.warn(r.Notes)
	if o.Figures != "" {
		if err = r.SaveFigures(ctx, o.Figures); err == nil {
			fmt.Fprintln(orDiscard(o.Stderr), "Figures:", o.Figures)
		}
	}
	return errors.Join(unreduced, err)
}

func (o ReportOptions) warn(notes []string) {
	for _, note := range notes {
		fmt.Fprintln(orDiscard(o.Stderr), "Warning:", note)
	}
}

func (o ReportOptions) write(ctx context.Context, snapshot *store.Snapshot) (*page.Report, error) {
	r, err := report.New(ctx, snapshot, o.AllowPlugins)
	if err != nil {
		return nil, err
	}
	if o.Out == "" {
		o.Out = filepath.Join(o.Dir, "report.html")
		// A folder from elsewhere may hold a link of this name, to any file of the user's.
		if info, err := os.Lstat(o.Out); err == nil && !info.Mode().IsRegular() {
			return nil, fmt.Errorf("%s is not a plain file; remove it, or name another with `percolate report --out`", o.Out)
		}
	}
	if err := outfile.Write(o.Out, o.Stdout, r.WriteHTML); err != nil {
		return nil, err
	}
	if o.Out != "-" {
		fmt.Fprintln(orDiscard(o.Stderr), "Report:", o.Out)
	}
	return r, nil
}

// reportRun ends a run with its report. The results are safe by then, so
// whatever goes wrong here is only a warning.
func reportRun(ctx context.Context, snapshot *store.Snapshot, dir string, stderr io.Writer) {
	warn := func(cause any) {
		fmt.Fprintf(stderr, "Warning: the results are saved, but no report was written: %v\n", cause)
	}
	defer func() {
		if cause := recover(); cause != nil {
			warn(cause)
		}
	}()
	if _, err := (ReportOptions{Dir: dir, Stderr: stderr}).write(ctx, snapshot); err != nil {
		warn(err)
	}
}
