// Package builtin serves the plugins that the percolate binary carries.
package builtin

import (
	"os"
	"slices"

	"github.com/percolate/percolate/internal/plugin/protocol"
	"github.com/percolate/percolate/plugins/lattices"
	"github.com/percolate/percolate/plugins/observables"
	"github.com/percolate/percolate/plugins/sdk"
)

// ServeIfAsked serves the built-in plugins and exits, if a host started this
// process for that. Otherwise it returns at once. Call it first in main, and in
// the TestMain of a package whose tests use built-in plugins.
func ServeIfAsked() {
	if len(os.Args) == 2 && os.Args[1] == protocol.BuiltinArgument {
		sdk.Serve(slices.Concat(lattices.All(), observables.All())...)
	}
}
