package main

import (
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/percolate/percolate/pipelines"
)

const starterName = "study.hcl"

func newInitCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "init [FILE|FOLDER]",
		Short: "Write a commented pipeline to start from",
		Long: `Write a commented pipeline that is ready to run. It is called ` + starterName + ` unless
you name a file. Nothing is ever overwritten.`,
		Example: `  percolate init
  percolate run ` + starterName,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			file := append(args, starterName)[0]
			if info, err := os.Stat(file); file == "" || strings.HasSuffix(file, "/") || err == nil && info.IsDir() {
				file = filepath.Join(file, starterName)
			}
			if err := pipelines.Init(file); err != nil {
				return err
			}
			cmd.PrintErrf("Wrote %s. Run it with: percolate run %[1]s\n", file)
			return nil
		},
	}
}
