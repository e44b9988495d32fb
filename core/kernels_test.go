package core

import (
	"strings"
	"testing"

	"github.com/percolate/percolate/core/internal/frontier"
	"github.com/percolate/percolate/core/internal/weights"
)

func TestKernelNoteNamesWhatFailed(t *testing.T) {
	if note := KernelNote(); note != "" {
		t.Fatal(note)
	}
	t.Cleanup(func() { weights.Faults, frontier.Faults = nil, nil })
	weights.Faults, frontier.Faults = []string{"VAES"}, []string{"BMI2"}
	if note := KernelNote(); !strings.Contains(note, "(VAES; BMI2)") {
		t.Errorf("the note is %q", note)
	}
}
