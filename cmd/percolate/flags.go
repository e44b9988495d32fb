package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"
)

// assignment is the form of a flag that may be repeated, once for each name.
const assignment = "NAME=VALUE"

// varsFlag collects --var NAME=VALUE.
type varsFlag map[string]string

// addVarFlag gives a command that reads HCL its --var flag. The map fills as
// the command line is parsed.
func addVarFlag(cmd *cobra.Command) map[string]string {
	vars := varsFlag{}
	cmd.Flags().Var(vars, "var", "set a variable of the file (may be repeated)")
	return vars
}

func (v varsFlag) String() string { return "" }
func (v varsFlag) Type() string   { return assignment }

func (v varsFlag) Set(text string) error {
	name, value, found := strings.Cut(text, "=")
	if name = strings.TrimSpace(name); !found || name == "" {
		return errors.New("write it as NAME=VALUE, such as samples=1000")
	}
	v[name] = value
	return nil
}

// completeHCL offers HCL files, and folders, for a command's first argument.
func completeHCL(_ *cobra.Command, args []string, _ string) ([]string, cobra.ShellCompDirective) {
	if len(args) > 0 {
		return nil, cobra.ShellCompDirectiveNoFileComp
	}
	return []string{"hcl"}, cobra.ShellCompDirectiveFilterFileExt
}

// completeWords offers a flag's possible values.
func completeWords(cmd *cobra.Command, flag string, words ...string) {
	cobra.CheckErr(cmd.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp)))
}

// oneArgument requires exactly one argument, and says what it should be.
func oneArgument(what string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) != 1 {
			return fmt.Errorf("%s takes one argument, %s, but got %d", cmd.Name(), what, len(args))
		}
		return nil
	}
}
