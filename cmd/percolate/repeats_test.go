package main

import (
	"slices"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

func TestOnlyListsTakeTwoValues(t *testing.T) {
	var try func(cmd *cobra.Command)
	try = func(cmd *cobra.Command) {
		cmd.Flags().VisitAll(func(flag *pflag.Flag) {
			one, other := "--"+flag.Name+"=a=1", "--"+flag.Name+"=a=2"
			if err := refuseRepeats(cmd, []string{one, one}); err != nil {
				t.Errorf("%s: %v", cmd.CommandPath(), err)
			}
			_, isList := flag.Value.(pflag.SliceValue)
			isList = isList && flag.Name != "set" || slices.Contains(gatheringFuncs, flag.Name)
			if err := refuseRepeats(cmd, []string{one, other}); (err == nil) != isList {
				t.Errorf("%s %s %s: the error is %v", cmd.CommandPath(), one, other, err)
			}
		})
		for _, child := range cmd.Commands() {
			try(child)
		}
	}
	try(newRootCommand())
}
