package main

import (
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

func eachCommand(cmd *cobra.Command, visit func(*cobra.Command)) {
	visit(cmd)
	for _, child := range cmd.Commands() {
		eachCommand(child, visit)
	}
}

func TestEveryHelpHasAnExampleThatParses(t *testing.T) {
	eachCommand(newRootCommand(), func(cmd *cobra.Command) {
		if !strings.Contains(cmd.Example, cmd.CommandPath()) {
			t.Errorf("%s has no example", cmd.CommandPath())
		}
		for line := range strings.Lines(cmd.Example) {
			_, line, found := strings.Cut(line, "percolate ")
			if !found {
				continue
			}
			if end := strings.IndexAny(line, "|<>#"); end >= 0 {
				line = line[:end]
			}
			shown, args, err := newRootCommand().Find(strings.Fields(line))
			if err == nil {
				err = shown.ParseFlags(args)
			}
			if err != nil {
				t.Errorf("percolate %s: %v", line, err)
			}
		}
	})
}

func TestCommandsAreInTheManual(t *testing.T) {
	page, err := os.ReadFile("../../docs/commands.md")
	if err != nil {
		t.Fatal(err)
	}
	mentions := func(word string) {
		if !regexp.MustCompile("(?m)(`|^percolate .*)" + word + `\b`).Match(page) { // as code, or in an example
			t.Errorf("docs/commands.md does not mention %s", word)
		}
	}
	for _, cmd := range commands() {
		mentions(cmd.Name())
	}
	for _, cmd := range []*cobra.Command{newRunCommand(), newSampleCommand()} {
		cmd.Flags().VisitAll(func(flag *pflag.Flag) { mentions("--" + flag.Name) })
	}
}
