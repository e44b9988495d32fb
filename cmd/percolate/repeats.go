package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// gatheringFuncs are the flags made with Func that add each value to a list.
var gatheringFuncs = []string{"phase", "periodic"}

// refuseRepeats fails if a flag among a command's arguments would undo an earlier one.
func refuseRepeats(cmd *cobra.Command, args []string) error {
	type setting struct{ flag, name string }
	given := map[setting]string{}
	return cmd.Flags().ParseAll(args, func(flag *pflag.Flag, value string) error {
		key := setting{flag: flag.Name}
		earlier, repeated := given[key]
		_, gathers := flag.Value.(pflag.SliceValue)
		if form, _ := pflag.UnquoteUsage(flag); form == assignment {
			name, _, _ := strings.Cut(value, "=")
			key.name = strings.TrimSpace(name)
			earlier, repeated = given[key]
		} else if gathers || slices.Contains(gatheringFuncs, flag.Name) {
			// Given bare, as --periodic is for all axes, it is no item of a list.
			repeated = repeated && flag.NoOptDefVal != "" && (earlier == flag.NoOptDefVal || value == flag.NoOptDefVal)
		}
		if given[key] = value; repeated && value != earlier {
			return fmt.Errorf("--%s is given twice, as %q and as %q; keep one", flag.Name, earlier, value)
		}
		return nil
	})
}
