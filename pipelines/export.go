package pipelines

import (
	"context"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/percolate/percolate/internal/formats/export"
	"github.com/percolate/percolate/internal/system/exit"
	"github.com/percolate/percolate/internal/system/outfile"
	"github.com/percolate/percolate/internal/tables"
	"github.com/percolate/percolate/pipelines/internal/config"
	"github.com/percolate/percolate/pipelines/internal/progress"
	"github.com/percolate/percolate/pipelines/internal/run"
	"github.com/percolate/percolate/pipelines/internal/store"
)

// ExportOptions are the arguments of [Export].
type ExportOptions struct {
	Dir          string // a results folder
	Table        string // KIND.NAME.TABLE, or KIND.NAME for the stage's first table
	Format       string // "csv", "jsonl", "arrow" or "parquet"; if empty, by Out's extension, or CSV
	Out          string // a file; if empty, Stdout
	AllowPlugins bool   // start the outside plugins that the folder names

	Stdout, Stderr io.Writer
}

// Export writes one table of a results folder, which it only reads. A reduction
// that is out of date is made afresh. A table that is partial comes with a warning.
func Export(ctx context.Context, o ExportOptions) error {
	format, err := o.format()
	if err != nil {
		return exit.With(exit.Usage, err)
	}
	snapshot, err := store.Read(o.Dir)
	if err != nil {
		return err
	}
	table, err := findTable(snapshot.Study(), o.Table)
	if err != nil {
		return exit.With(exit.Usage, err)
	}
	for _, flaw := range snapshot.Flaws() {
		fmt.Fprintf(orDiscard(o.Stderr), "Warning: %v; its spare copy is used.\n", flaw)
	}
	if snapshot.IsReduction(table) && !snapshot.Reduced(table.Stage) {
		if err := run.Reduce(ctx, snapshot, run.ReduceOptions{AllowPlugins: o.AllowPlugins, Only: []string{table.Stage}}); err != nil {
			return err
		}
	}
	err = outfile.Write(o.Out, o.Stdout, func(w io.Writer) error {
		return export.Write(w, format, export.Table{
			Schema: snapshot.Schema(table), Metadata: snapshot.Provenance(table),
			Scan: func(visit func(arrow.Record) error) error { return snapshot.Scan(ctx, table, visit) },
		})
	})
	if err == nil && !snapshot.Complete(table) {
		o.warnPartial(snapshot, table)
	}
	return err
}

func (o ExportOptions) format() (string, error) {
	extension := strings.ToLower(strings.TrimPrefix(filepath.Ext(o.Out), "."))
	switch {
	case o.Format == "arrow" && (o.Out == "" || o.Out == "-"):
		return export.ArrowStream, nil
	case slices.Contains(export.Formats, o.Format):
		return o.Format, nil
	case o.Format != "":
		return "", fmt.Errorf("--format is %q; it can be one of %s", o.Format, strings.Join(export.Formats, ", "))
	case slices.Contains(export.Formats, extension):
		return extension, nil
	}
	return "csv", nil
}

func (o ExportOptions) warnPartial(snapshot *store.Snapshot, table store.Ref) {
	usable, wanted := snapshot.Covered(table)
	fmt.Fprintf(orDiscard(o.Stderr), "Warning: %s is partial: it covers %s of %s samples. `percolate status` lists the rest.\n",
		table, progress.Count(usable), progress.Count(wanted))
}

// findTable returns the table that a user's address means.
func findTable(study *store.Study, text string) (store.Ref, error) {
	address, err := config.ParseTableAddress(text)
	var all, ofStage []string
	for _, table := range study.Tables() {
		all = append(all, table.String())
		if err == nil && table.Stage == address.Stage.String() {
			if address.Table == "" || address.Table == table.Table {
				return table, nil
			}
			ofStage = append(ofStage, table.Table)
		}
	}
	switch {
	case ofStage == nil:
		return store.Ref{}, fmt.Errorf("the folder has no table %s; it has:\n  %s", text, strings.Join(all, "\n  "))
	case address.Stage.Kind == config.KindEngine && slices.Contains([]string{tables.Blobs, tables.Bonds, tables.Sites}, address.Table):
		return store.Ref{}, fmt.Errorf("%s is not stored; give the engine store = [%q], and run again", address, address.Table)
	}
	return store.Ref{}, fmt.Errorf("%s has no table %s; it has %s", address.Stage, address.Table, strings.Join(ofStage, ", "))
}
