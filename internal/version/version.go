// Package version says which build of percolate is running.
package version

import (
	"runtime/debug"
	"sync"
)

// release is set when linking a release: -ldflags "-X .../internal/version.release=v1.2.3".
var release string

// String returns the release, or else the version that the Go toolchain derived
// from the repository, or else "devel".
var String = sync.OnceValue(func() string {
	if release != "" {
		return release
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "devel"
})
