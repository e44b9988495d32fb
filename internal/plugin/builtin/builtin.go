// Package builtin makes any program that imports it able to serve the built-in
// plugins, for which a host starts its own program again.
package builtin

import (
	"os"
	"slices"

	"github.com/percolate/percolate/internal/plugin/protocol"
	"github.com/percolate/percolate/internal/system/resources"
	"github.com/percolate/percolate/plugins/lattices"
	"github.com/percolate/percolate/plugins/observables"
	"github.com/percolate/percolate/plugins/sdk"
)

const mostGarbage = 128 << 20

// Serving from init, and never returning, keeps the program's main from running
// a second time, and likewise any package that could start a pipeline.
func init() {
	if os.Getenv(protocol.BuiltinKey) != "" || len(os.Args) == 2 && os.Args[1] == protocol.BuiltinArgument {
		resources.PaceCollector(mostGarbage, 100) // a large sample's arrays would otherwise be there twice
		sdk.Serve(slices.Concat(lattices.All(), observables.All())...)
	}
}
