package main

import (
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/percolate/percolate/core"
)

// Every command says once if the processor failed the check of the kernels.
func init() {
	if note := core.KernelNote(); note != "" {
		cobra.OnInitialize(func() { fmt.Fprintln(os.Stderr, "Note:", note) })
	}
}
