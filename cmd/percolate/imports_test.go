package main

import (
	"path"
	"slices"
	"strings"
	"testing"
)

// layers run from the bottom. A package may import only from its own and those before it.
var layers = []string{
	"internal/system/pages", "core", "internal/system", "internal/tables", "internal/plugin/protocol", "internal/structure", "internal/results",
	"internal/formats", "internal/render", "internal/scaling", "internal/laplace", "internal/page",
	"plugins/sdk", "internal/fits", "plugins/lattices", "plugins/observables", "internal/plugin", "plugins/sdk/sdktest", "pipelines", "cmd", "internal/dev",
}

// layerOf returns the index of a package's closest layer, or -1.
func layerOf(pkg string) int {
	for pkg != "." && !slices.Contains(layers, pkg) {
		pkg = path.Dir(pkg)
	}
	return slices.Index(layers, pkg)
}

func TestImportsRunOneWay(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	list := w.startProgram("go", "list", "-C", w.inRepository("."), "-f", `{{.ImportPath}} {{join .Imports " "}}`, "./...").expect(0)
	for line := range strings.Lines(list.stdout.String()) {
		var ours []string
		for _, pkg := range strings.Fields(line) {
			if name, isOurs := strings.CutPrefix(pkg, modulePath+"/"); isOurs {
				ours = append(ours, name)
			}
		}
		for _, pkg := range ours {
			if layerOf(pkg) < 0 {
				t.Errorf("%s is in no layer", pkg)
			} else if layerOf(pkg) > layerOf(ours[0]) {
				t.Errorf("%s imports %s, which is above it", ours[0], pkg)
			}
		}
	}
}
