package main

import (
	"errors"
	"os"
	"os/signal"
	"slices"
	"syscall"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"golang.org/x/term"
)

// outliveReaders lets a command go on when nobody reads its messages any more,
// as after `2>&1 | head -1`. A closed standard output still ends it at once and
// quietly, unless its work goes elsewhere.
func outliveReaders(cmd *cobra.Command) {
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE) // plugins would inherit Ignore
	if !term.IsTerminal(int(os.Stdout.Fd())) {
		cmd.SetOut(pipe{dispensable: worksElsewhere(cmd)})
	}
}

func worksElsewhere(cmd *cobra.Command) bool {
	if slices.ContainsFunc([]string{"potential", "current", "report"}, cmd.Flags().Changed) {
		return true
	}
	var paths []string
	cmd.Flags().Visit(func(flag *pflag.Flag) {
		if list, isList := flag.Value.(pflag.SliceValue); isList && (flag.Name == "out" || flag.Name == "table") {
			paths = append(paths, list.GetSlice()...)
		} else if flag.Name == "out" {
			paths = append(paths, flag.Value.String())
		}
	})
	if paths == nil {
		return cmd.Name() == "run" || cmd.Name() == "submit"
	}
	return !slices.Contains(paths, "-") && !slices.Contains(paths, "")
}

// pipe is standard output, whose reader may leave.
type pipe struct{ dispensable bool }

func (p pipe) Write(data []byte) (int, error) {
	n, err := os.Stdout.Write(data)
	if !errors.Is(err, syscall.EPIPE) {
		return n, err
	}
	if p.dispensable {
		return len(data), nil
	}
	signal.Reset(syscall.SIGPIPE)
	return os.Stdout.Write(data) // which is now fatal
}
