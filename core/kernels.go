package core

import (
	"slices"
	"strings"

	"github.com/percolate/percolate/core/internal/frontier"
	"github.com/percolate/percolate/core/internal/growth"
	"github.com/percolate/percolate/core/internal/weights"
)

// KernelNote returns a note for the user if the processor gave wrong answers when
// the assembly kernels were checked at start-up, and otherwise "". Those that
// failed are not used, so samples are the same as on any other processor.
func KernelNote() string {
	faults := slices.Concat(weights.Faults, frontier.Faults, growth.Faults)
	if len(faults) == 0 {
		return ""
	}
	return "this processor, or its emulator, gets some instructions wrong (" + strings.Join(faults, "; ") +
		"). Slower code takes their place, and gives the right samples. Make again any that were made here by a version without this note."
}
