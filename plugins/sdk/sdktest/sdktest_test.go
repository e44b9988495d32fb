package sdktest_test

import (
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/percolate/percolate/plugins/sdk"
	"github.com/percolate/percolate/plugins/sdk/sdktest"
)

type params struct {
	Reach int `param:"reach"`
	sdk.Grid
}

func ladder(name string, dimension int) sdk.Plugin {
	return sdk.Lattice[params]{Name: name, Plan: func(p params) (sdk.LatticePlan, error) {
		return p.Plan(dimension, sdk.Cell{Bonds: []sdk.CellBond{{Offset: []int{1, 0}}, {Offset: []int{0, p.Reach}}}})
	}}
}

func TestTwoPlugins(t *testing.T) {
	t.Run("a name (with odd+characters)", func(t *testing.T) {
		sdktest.Check(t, ladder("sound", 2), "reach=2")
		if os.Getenv("WITH_A_FLAW") != "" {
			sdktest.Check(t, ladder("flawed", 3), "reach=2")
		}
	})
}

func TestAFlawFailsTheTest(t *testing.T) {
	cmd := exec.Command(os.Args[0], "-test.run=TestTwoPlugins")
	cmd.Env = append(os.Environ(), "WITH_A_FLAW=1")
	out, err := cmd.CombinedOutput()
	if text := string(out); err == nil || !strings.Contains(text, `lattice "flawed" fails the check of declared schemas`) || strings.Contains(text, "sound") {
		t.Errorf("%v\n%s", err, out)
	}
}
