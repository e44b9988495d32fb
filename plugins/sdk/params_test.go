package sdk

import (
	"strings"
	"testing"
)

func declaring[P any]() Plugin {
	return Lattice[P]{Name: "mine", Plan: func(P) (LatticePlan, error) { return LatticePlan{}, nil }}
}

func TestAWrongDeclarationIsExplained(t *testing.T) {
	for want, plugin := range map[string]Plugin{
		"must be a struct, not int":            declaring[int](),
		"needs a tag such as `param:\"side\"`": declaring[struct{ Side int }](),
		"cannot be a float32": declaring[struct {
			X []float32 `param:"x"`
		}](),
		`its min, "one", is not a number`: declaring[struct {
			X int `param:"x" min:"one"`
		}](),
		"it has no Plan":          Lattice[struct{}]{Name: "mine"},
		"its Measure has no Func": Observable[struct{}]{Name: "mine", Measure: &Measure[struct{}]{}},
		"both Tables and Reduce":  Observable[struct{}]{Name: "mine", Tables: []Table{{Name: "summary"}}},
	} {
		if _, err := newServer([]Plugin{plugin}, nil); err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), `"mine"`) {
			t.Errorf("got %v; want %s", err, want)
		}
	}
}

func TestDrawRandIsFrozen(t *testing.T) {
	// The first output of ChaCha8 for a seed of zeros.
	if got := (Draw{}).Rand().Uint64(); got != 0xac8a366dce7e87d9 {
		t.Errorf("got %#x", got)
	}
}
