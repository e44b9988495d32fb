// Percolate finds the backbones of percolation clusters, and fits their exponents.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/percolate/percolate/internal/system/client"
	"github.com/percolate/percolate/internal/system/exit"
	"github.com/percolate/percolate/internal/system/version"
)

func commands() []*cobra.Command {
	return []*cobra.Command{
		newRunCommand(),
		newPlanCommand(),
		newStatusCommand(),
		newExportCommand(),
		newMergeCommand(),
		newReportCommand(),
		newSampleCommand(),
		newBackboneCommand(),
		newClustersCommand(),
		newTransportCommand(),
		newFitCommand(),
		newCollapseCommand(),
		newSubmitCommand(),
		newValidateCommand(),
		newFmtCommand(),
		newInitCommand(),
		newPluginsCommand(),
		newVersionCommand(),
	}
}

func main() {
	ctx, messages := client.Connect(interruptible())
	os.Exit(execute(ctx, os.Args[1:], messages))
}

// interruptible returns a context that the first Ctrl-C, SIGTERM or hangup ends.
// A second Ctrl-C kills the process. A second SIGTERM does not, because
// schedulers send one to the job and another to each of its processes.
func interruptible() context.Context {
	ctx, cancel := context.WithCancelCause(context.Background())
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	if !signal.Ignored(syscall.SIGHUP) { // as under nohup
		signal.Notify(signals, syscall.SIGHUP)
	}
	go func() {
		names := map[os.Signal]string{os.Interrupt: "Ctrl-C", syscall.SIGTERM: "SIGTERM", syscall.SIGHUP: "SIGHUP"}
		name := names[<-signals]
		signal.Reset(os.Interrupt)
		cancel(errors.New("stopped by " + name))
	}()
	return ctx
}

// execute runs a command line, and returns its exit code.
func execute(ctx context.Context, args []string, messages io.Writer) int {
	root := newRootCommand()
	root.SetErr(messages)
	root.SetArgs(args)
	root.PersistentPreRunE = func(cmd *cobra.Command, _ []string) error {
		if cmd.DisableFlagParsing { // a shell is asking for completions
			return nil
		}
		outliveReaders(cmd)
		_, own, _ := root.Find(args) // cobra has just done so without an error
		return refuseRepeats(cmd, own)
	}
	began := false
	noteBeginning(root, &began)

	cmd, err := root.ExecuteContextC(ctx)
	if err == nil {
		return exit.Done
	}
	if ctx.Err() != nil && errors.Is(err, context.Canceled) {
		err = context.Cause(ctx)
	}
	fmt.Fprintln(messages, "percolate:", err)
	if !began {
		fmt.Fprintf(messages, "Run '%s --help' for usage.\n", cmd.CommandPath())
		return exit.Usage
	}
	return exit.Code(err)
}

// noteBeginning makes every command set began as it starts its work, so that
// any earlier error is known to be one of usage.
func noteBeginning(cmd *cobra.Command, began *bool) {
	if work := cmd.RunE; work != nil {
		cmd.RunE = func(cmd *cobra.Command, args []string) error {
			*began = true
			return work(cmd, args)
		}
	}
	for _, child := range cmd.Commands() {
		noteBeginning(child, began)
	}
}

func newRootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "percolate",
		Short: "Find the backbones of percolation clusters, and fit their exponents",
		Long: `Find the backbones of percolation clusters, and fit their exponents.

Data goes to standard output and messages to standard error. The exit code is
0 when done, 1 on an error, 2 for bad usage or invalid HCL, and 75 for a run
that stopped early and can be resumed.

A flag given twice with different values is refused, unless its help says that it
may be repeated. The lists of --source, --target, --columns, --windings, --phase
and --periodic add up too.

If the reader of standard output leaves, a command ends at once by SIGPIPE,
unless it writes to a file or folder. A closed standard error stops nothing.`,
		Example: `  percolate init
  percolate run study.hcl
  percolate export results/study observable.db.fit`,
		Version:       version.String(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetVersionTemplate("percolate {{.Version}}\n")
	root.AddCommand(commands()...)
	return root
}
