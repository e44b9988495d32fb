package lattices

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/percolate/percolate/plugins/sdk"
)

func TestPoresWithoutThroatsAreSitesUnderNone(t *testing.T) {
	folder := t.TempDir()
	write := func(kind, text string) string {
		path := filepath.Join(folder, "a_"+kind+".dat")
		if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
		return path
	}
	p := edgeListParams{File: sdk.File(write("link1", "2\n1 -1 1 1 0.04 9\n2 1 2 1 0.04 9\n")), Terminals: "none"}
	const pores = " 8 2 5\n1 1 1 1 2 -1 2 1 0 1 2\n2 2 1 1 1 1 0 0 2\n"
	digests := map[any]bool{}
	for count, node1 := range map[int64]string{2: "2" + pores, 3: "3" + pores + "3 4 1 1 0 0 0\n"} {
		write("node1", node1)
		plan, err := planEdgeList(p)
		if err != nil || plan.Sizes[0] != (sdk.Size{L: count, Sites: count, Bonds: 1}) || strings.Contains(strings.Join(plan.Notes, ""), "not counted") {
			t.Fatalf("%d pores give %+v (%v)", count, plan, err)
		}
		digests[plan.Canonical["file"]] = true
	}
	if len(digests) != 2 {
		t.Error("node1 is no part of the physics")
	}
}
