package main

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"github.com/percolate/percolate/internal/plugin/conformance"
	"github.com/percolate/percolate/internal/plugin/host"
	"github.com/percolate/percolate/internal/plugin/protocol"
	"github.com/percolate/percolate/internal/plugin/reference"
	"github.com/percolate/percolate/internal/plugin/scaffold"
	"github.com/percolate/percolate/internal/results"
	"github.com/percolate/percolate/internal/system/exit"
)

func newPluginsCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "plugins",
		Short: "List, describe, write and check lattices and observables",
		Long: `List, describe, write and check lattices and observables.

Beside the built-in plugins, there are those of the executables percolate-plugin-* in
the folders of PERCOLATE_PLUGIN_PATH, which are separated by colons. A run first asks
the one that is named after the plugin that it needs.`,
		Example: `  percolate plugins list
  percolate plugins describe hypercubic`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	cmd.AddCommand(newPluginsListCommand(), newPluginsDescribeCommand(), newPluginsNewCommand(), newPluginsCheckCommand())
	return cmd
}

func newPluginsListCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "list",
		Short:   "List the plugins that are built in or on " + host.PathVariable + ", and the engines",
		Example: "  percolate plugins list",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			plugins, err := describeAll(cmd.Context(), installed()...)
			w := tabwriter.NewWriter(cmd.OutOrStdout(), 0, 0, 2, ' ', 0)
			for _, p := range plugins {
				summary, _, _ := strings.Cut(p.Help, "\n")
				if p.Command != nil {
					summary += " (" + p.Command[0] + ")"
				}
				fmt.Fprintf(w, "%s\t%s\t%s\n", p.Kind, p.Name, summary)
			}
			for _, e := range reference.Engines() {
				fmt.Fprintf(w, "%s\t%s\t%s\n", e.Kind, e.Name, e.Help)
			}
			return errors.Join(w.Flush(), err)
		},
	}
}

// installed returns the built-ins, and then the programs on the plugin path.
func installed() []host.Source {
	return append([]host.Source{{}}, host.OnPluginPath()...)
}

// describeAll returns what these programs serve, even if some of them fail. They have ended by then.
func describeAll(ctx context.Context, sources ...host.Source) (plugins []*host.Plugin, err error) {
	processes := host.New(host.Options{ConfigureOnly: true})
	defer processes.Close()
	for _, source := range sources {
		served, failure := processes.Served(ctx, source)
		plugins, err = append(plugins, served...), errors.Join(err, failure)
	}
	return plugins, err
}

// choosePlugin reads arguments that are an installed plugin's name, or else a command, for which the name is empty.
func choosePlugin(ctx context.Context, args []string) (name string, source host.Source, err error) {
	if len(args) > 1 || strings.Contains(args[0], "/") {
		return "", host.Source{Command: args}, nil
	}
	var failures error
	for _, source := range installed() {
		plugins, err := describeAll(ctx, source)
		if slices.ContainsFunc(plugins, func(p *host.Plugin) bool { return p.Name == args[0] }) {
			return args[0], source, nil
		}
		failures = errors.Join(failures, err)
	}
	cure := "`percolate plugins list` shows those that there are"
	if info, err := os.Stat(args[0]); err == nil && !info.IsDir() {
		cure = "to run the file of that name, write ./" + args[0]
	} else if args[0] != "" && results.FindEngine(args[0]) != nil {
		cure = "it is a kind of engine, which is part of percolate"
	}
	return "", source, errors.Join(exit.With(exit.Usage, fmt.Errorf("there is no plugin %q; %s", args[0], cure)), failures)
}

// describeChosen returns the plugins that arguments name or start, or else the engine that they name.
func describeChosen(ctx context.Context, args []string) (chosen []protocol.Description, err error) {
	name, source, err := choosePlugin(ctx, args)
	if err != nil {
		if engine := slices.DeleteFunc(reference.Engines(), func(e protocol.Description) bool { return e.Name != args[0] }); len(engine) > 0 {
			return engine, nil
		}
		return nil, err
	}
	plugins, err := describeAll(ctx, source)
	for _, p := range plugins {
		if p.Name == cmp.Or(name, p.Name) {
			chosen = append(chosen, p.Description)
		}
	}
	return chosen, err
}

func nameOrCommand(cmd *cobra.Command, args []string) error {
	if len(args) == 0 {
		return fmt.Errorf("%s takes a plugin's name, or the command that starts it", cmd.Name())
	}
	return nil
}

func completePlugins(cmd *cobra.Command, args []string, word string) (names []string, _ cobra.ShellCompDirective) {
	if len(args) > 0 || strings.ContainsAny(word, "./") {
		return nil, cobra.ShellCompDirectiveDefault
	}
	plugins, _ := describeAll(cmd.Context(), host.Source{}) // a key press should run no outside program
	for _, p := range plugins {
		names = append(names, p.Name)
	}
	return names, cobra.ShellCompDirectiveNoFileComp
}

func newPluginsDescribeCommand() *cobra.Command {
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "describe NAME | PATH [ARGUMENT...]",
		Short: "Show a plugin's attributes and tables, or an engine's tables",
		Example: `  percolate plugins describe hypercubic
  percolate plugins describe ./percolate-plugin-gyration --json`,
		Args:              nameOrCommand,
		ValidArgsFunction: completePlugins,
		RunE: func(cmd *cobra.Command, args []string) error {
			chosen, err := describeChosen(cmd.Context(), args)
			if err != nil {
				return err
			}
			if asJSON {
				encoder := json.NewEncoder(cmd.OutOrStdout())
				encoder.SetIndent("", "  ")
				encoder.SetEscapeHTML(false)
				return encoder.Encode(protocol.Catalogue{Plugins: chosen})
			}
			var pages []string
			for _, d := range chosen {
				pages = append(pages, reference.Text(d))
			}
			_, err = io.WriteString(cmd.OutOrStdout(), strings.Join(pages, "\n"))
			return err
		},
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "print the declaration as the protocol carries it")
	return cmd
}

func newPluginsNewCommand() *cobra.Command {
	var p scaffold.Plugin
	cmd := &cobra.Command{
		Use:   "new lattice|observable NAME",
		Short: "Write a working plugin to start from, in the folder NAME",
		Long: `Write a working plugin to start from, in a new folder NAME, with a study that uses it.

The folder is a Go module with a test and its own copy of the SDK, or with
--python a script and the one-file SDK that it imports.`,
		Example: `  percolate plugins new observable gyration
  percolate plugins new lattice gradient --python`,
		ValidArgsFunction: cobra.FixedCompletions([]string{"lattice", "observable"}, cobra.ShellCompDirectiveNoFileComp),
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) != 2 {
				return fmt.Errorf("new takes two arguments, lattice or observable and then a name, but got %d", len(args))
			}
			p.Kind, p.Name = protocol.Kind(args[0]), args[1]
			return p.Check()
		},
		RunE: func(cmd *cobra.Command, _ []string) error {
			builtins, err := describeAll(cmd.Context(), host.Source{})
			if slices.ContainsFunc(builtins, func(b *host.Plugin) bool { return b.Name == p.Name }) {
				err = exit.With(exit.Usage, fmt.Errorf("%s is built in; choose another name", p.Name))
			}
			if err != nil {
				return err
			}
			if err := p.Write(p.Name); err != nil {
				return err
			}
			file, try := "main.go", "go test\n  go build"
			if p.Python {
				file, try = p.Program(), "percolate plugins check python3 "+p.Program()
			}
			cmd.PrintErrf("Wrote %s/, where %s is the plugin. Next:\n  cd %[1]s\n  %[3]s\n  percolate run study.hcl\n", p.Name, file, try)
			return nil
		},
	}
	cmd.Flags().BoolVar(&p.Python, "python", false, "write it in Python instead of Go")
	return cmd
}

func newPluginsCheckCommand() *cobra.Command {
	var o conformance.Options
	var timeout time.Duration
	cmd := &cobra.Command{
		Use:   "check PATH [ARGUMENT...] | NAME",
		Short: "Test that a plugin keeps to the protocol",
		Long: `Test that a plugin keeps to its declared schemas, gives the same results in any
process, order and batches, takes empty and large batches, and survives cancellation.
The plugin is started twice, and tried with each choice of each attribute.

A lattice makes its samples again in the other process, backwards and concurrently.
If its sizes are left to the check, it also makes a sample of over 32,768 bonds.

An observable reads a square lattice in site dilution, which has any values that it
names, under each kind of terminals and at fixed p, where some samples do not span.
It gets no rows at all, over 32,768 samples, and a sample of as many bonds. If it
reads "values" of bonds, it is tried with and without conductances. Seed is skipped
if it reads columns that are null there and does not list seed. If it lists the
engine clusters, or takes no other, that is tried on a torus and in a box of bonds.

Sizes, and required choices and bounded numbers, are guessed. Give any other
attribute that the plugin needs with --set.`,
		Example: `  percolate plugins check ./percolate-plugin-gyration
  percolate plugins check python3 correlated.py --set decay=0.5`,
		Args:              nameOrCommand,
		ValidArgsFunction: completePlugins,
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			if o.Only, o.Source, err = choosePlugin(cmd.Context(), args); err != nil {
				return err
			}
			var failed error
			o.Source.Timeout = max(timeout, 0)
			err = conformance.Run(cmd.Context(), o, func(r conformance.Result) {
				if r.Err == nil {
					fmt.Fprintf(cmd.OutOrStdout(), "ok    %s: %s\n", r.Plugin, r.Check)
					return
				}
				fmt.Fprintf(cmd.OutOrStdout(), "FAIL  %s: %s\n", r.Plugin, r.Check)
				failed = errors.Join(failed, fmt.Errorf("%s: %w", r.Plugin, r.Err))
			})
			return errors.Join(failed, err)
		},
	}
	cmd.Flags().StringArrayVar(&o.Settings, "set", nil, "give the plugin an attribute, as `NAME=VALUE` (may be repeated)")
	cmd.Flags().DurationVar(&timeout, "timeout", 30*time.Second, "the longest wait for one answer")
	return cmd
}
