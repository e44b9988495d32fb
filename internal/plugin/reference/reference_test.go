package reference

import (
	"flag"
	"os"
	"testing"

	"github.com/percolate/percolate/internal/plugin/builtin"
	"github.com/percolate/percolate/internal/plugin/host"
	"github.com/percolate/percolate/internal/plugin/protocol"
)

var update = flag.Bool("update", false, "write docs/builtins.md")

func TestMain(m *testing.M) {
	builtin.ServeIfAsked()
	os.Exit(m.Run())
}

const preface = "# Built-in plugins\n\n" +
	"The attributes and tables of every built-in plugin, as `percolate plugins describe NAME` shows them. A column `p` is\n" +
	"there only if the engine has fixed p, except in the summary of `spanning_probability`. [HCL](hcl.md) has the\n" +
	"attributes that all blocks share, and [lattices](lattices.md) and [observables](observables.md) explain the physics.\n\n" +
	"This page is made from the plugins' declarations by `go test ./internal/plugin/reference -update`.\n"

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
	want := preface + Markdown(plugins)
	if *update {
		err = os.WriteFile(page, []byte(want), 0o666)
	}
	if got, _ := os.ReadFile(page); err != nil || string(got) != want {
		t.Errorf("%s is out of date; run `go test ./internal/plugin/reference -update` (%v)", page, err)
	}
}
