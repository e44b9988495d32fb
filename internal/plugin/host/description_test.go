package host

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/percolate/percolate/internal/plugin/protocol"
)

func TestAMeasureMustSuitTheEnginesThatItNames(t *testing.T) {
	for members, want := range map[string]string{
		`"measure": {"reads": {"sizes": null}`:                                                `it reads "sizes", but its engines ["matching"] have only`,
		`"engines": ["clusters"], "measure": {"reads": {"bonds": null}`:                       `it reads "bonds", but its engines ["clusters"] have only`,
		`"engines": ["clusters"], "measure": {"reads": {"sites": ["role"]}`:                   `no column "role"`,
		`"engines": ["matching", "clusters"], "measure": {"backbone_only": true, "reads": {}`: "only the backbone",
		`"engines": ["cluster"], "measure": {"reads": {}`:                                     `"cluster", which is no kind of engine`,
	} {
		var d protocol.Description
		err := json.Unmarshal([]byte(`{"kind": "observable", `+members+`, "columns": [{"name": "x", "type": "int64"}]}}`), &d)
		if err == nil {
			err = checkObservable(d)
		}
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", members, err, want)
		}
	}
}
