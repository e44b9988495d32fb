package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/percolate/percolate/pipelines"
)

func newExportCommand() *cobra.Command {
	var o pipelines.ExportOptions
	cmd := &cobra.Command{
		Use:   "export DIR TABLE",
		Short: "Write a table of a results folder",
		Long: `Write a table of a results folder, in order of L, sample and p. TABLE is
KIND.NAME.TABLE, or KIND.NAME for a stage's first table; status lists them.
A block with for_each gives one table with a column key, and KIND.NAME[KEY].TABLE
that of one of its stages.

It only reads, so it works while a run is writing. A summary or fit that is out
of date is made afresh, in memory. A partial table comes with a warning, and one
with a damaged file is refused. The file of --out appears whole or not at all.

  csv      has a header and RFC 4180 quotes. Null is empty, and a list is JSON.
           Floats read back exactly, and may be NaN, inf or -inf. Text that starts
           with =, +, - or @, and is no integer, gets a ' in front, so that no
           spreadsheet runs it.
  jsonl    has an object a line. NaN and infinities become null.
  arrow    is an IPC stream on standard output (pyarrow.ipc.open_stream), and an
           IPC file with --out (pyarrow.ipc.open_file, polars.read_ipc).
  parquet  is one file, compressed with Snappy.`,
		Example: `  percolate export results/study observable.db.fit
  percolate export results/study engine.square --format parquet --out samples.parquet`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) != 2 {
				return fmt.Errorf("export takes two arguments, a results folder and a table, but got %d; `percolate status DIR` lists the tables", len(args))
			}
			return nil
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			o.Dir, o.Table, o.Stdout, o.Stderr = args[0], args[1], cmd.OutOrStdout(), cmd.ErrOrStderr()
			return pipelines.Export(cmd.Context(), o)
		},
	}
	cmd.Flags().StringVar(&o.Format, "format", "", "csv, jsonl, arrow or parquet (default: the extension of --out, or csv)")
	cmd.Flags().StringVar(&o.Out, "out", "", "write to this `FILE` instead of standard output")
	cmd.Flags().BoolVar(&o.AllowPlugins, "allow-plugins", false, "start the outside plugins that the folder names, if the table is out of date")
	completeWords(cmd, "format", "csv", "jsonl", "arrow", "parquet")
	return cmd
}
