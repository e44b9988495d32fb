package reference

import (
	"flag"
	"os"
	"testing"

	_ "github.com/percolate/percolate/internal/plugin/builtin" // serves the built-in plugins
	"github.com/percolate/percolate/internal/plugin/host"
	"github.com/percolate/percolate/internal/plugin/protocol"
)

var update = flag.Bool("update", false, "write docs/builtins.md")

const preface = "# Reference\n\n" +
	"The tables of the engines, and the attributes and tables of every built-in plugin, as `percolate plugins describe NAME`\n" +
	"shows them. A column `p` is there only if the engine has fixed p, except in the summary of `spanning_probability`.\n" +
	"[HCL](hcl.md) has the attributes that all blocks share, and [definitions](definitions.md), [lattices](lattices.md) and\n" +
	"[observables](observables.md) explain the physics.\n\n" +
	"This page is made from their declarations by `go test ./internal/plugin/reference -update`.\n"

func TestTheReferenceIsCurrent(t *testing.T) {
	const page = "../../../docs/builtins.md"
	processes := host.New(host.Options{})
	defer processes.Close()
	served, err := processes.Served(t.Context(), host.Source{})
	if err != nil {
		t.Fatal(err)
	}
	var plugins []protocol.Description
	for _, p := range served {
		plugins = append(plugins, p.Description)
	}
	want := preface
	for _, e := range Engines() {
		want += Engine(e)
	}
	want += Markdown(plugins)
	if *update {
		err = os.WriteFile(page, []byte(want), 0o666)
	}
	if got, _ := os.ReadFile(page); err != nil || string(got) != want {
		t.Errorf("%s is out of date; run `go test ./internal/plugin/reference -update` (%v)", page, err)
	}
}
