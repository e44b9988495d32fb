package structure

import (
	"strings"
	"testing"

	"github.com/percolate/percolate/core"
	"github.com/percolate/percolate/internal/plugin/protocol"
)

func TestAFlatCellCannotGrow(t *testing.T) {
	var plan protocol.LatticePlan
	plan.Form, plan.Axes = protocol.CellForm, 2
	flat := &protocol.Outline{Sites: 1, Vectors: [][]float64{{1, 2}, {2, 4}}}
	err := NewAssembler(&plan).tile(&Parts{Spec: core.Spec{Terminals: core.Seed}}, 8, flat)
	if err == nil || !strings.Contains(err.Error(), "no volume") {
		t.Errorf("the error is %v", err)
	}
}
