package main

import (
	"errors"
	"math"
	"os"
	"strconv"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/percolate/percolate/cmd/percolate/internal/fit"
)

const tableHelp = `TABLE is CSV or other text, JSON lines, Parquet, Arrow, or arrays of NumPy or
MATLAB. It may be gzipped, a zip of one file, or - for standard input. A COLUMN
is a name, or a number from 1. How the table was read goes to standard error.
That the data support no number is a result, with a warning: exit 0.`

// addTableFlags gives a command on a user's table its flags for the rows, the outputs and the layout.
func addTableFlags(cmd *cobra.Command, o *fit.Common) {
	flags := cmd.Flags()
	flags.StringArrayVar(&o.Where, "where", nil, "take only the rows with `COLUMN=VALUE`; values of one column are alternatives, and numbers match to 14 digits (may be repeated)")
	flags.BoolVar(&o.JSON, "json", false, "print the result as one JSON object")
	flags.StringVar(&o.Report, "report", "", "write the result and its figures to `FILE`, as one HTML page")
	flags.StringVar(&o.Figures, "figures", "", "write each figure to `FOLDER`, as percolate report does")
	flags.StringVar(&o.Layout.Delimiter, "delimiter", "", "what parts the fields: comma, semicolon, tab, space or a `CHARACTER`")
	flags.StringVar(&o.Layout.Header, "header", "", "whether the first row names the columns: `yes|no`")
	flags.IntVar(&o.Layout.Skip, "skip", 0, "ignore the first `N` lines")
	flags.StringVar(&o.Layout.Comments, "comments", "", "the `TEXT` that starts a comment, or none (default #, % and //)")
	flags.StringVar(&o.Layout.Array, "array", "", "the `NAME` of the array to read from an npz or MATLAB file")
	completeWords(cmd, "delimiter", "comma", "semicolon", "tab", "space")
	completeWords(cmd, "header", "yes", "no")
}

func addSizeFlags(flags *pflag.FlagSet, least, most *float64) {
	flags.Func("min-size", "leave out the sizes below `L`", setPositive(least))
	flags.Func("max-size", "leave out the sizes above `L`", setPositive(most))
}

func startTable(cmd *cobra.Command, args []string, o *fit.Common) {
	o.Input, o.Command, o.Stdout, o.Stderr = args[0], fit.CommandLine(os.Args[1:]), cmd.OutOrStdout(), cmd.ErrOrStderr()
}

func setOptional(to **float64) func(string) error {
	return func(text string) error {
		value, err := strconv.ParseFloat(text, 64)
		if *to = &value; err != nil || math.IsNaN(value) || math.IsInf(value, 0) {
			return errors.New("give a number")
		}
		return nil
	}
}

func setPositive(to *float64) func(string) error {
	return func(text string) error {
		var value *float64
		if err := setOptional(&value)(text); err != nil || *value <= 0 {
			return errors.New("give a positive number")
		}
		*to = *value
		return nil
	}
}
