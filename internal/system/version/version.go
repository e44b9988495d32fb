// Package version says which build of percolate is running.
package version

import (
	"crypto/sha256"
	"fmt"
	"io"
	"os"
	"runtime/debug"
	"strings"
	"sync"
)

// release is set when linking a release: -ldflags "-X .../internal/system/version.release=v1.2.3".
var release string

// String returns the release, or else the version that the Go toolchain derived
// from the repository, or else "devel" and a fingerprint of the program.
// Stored fits are kept for as long as it stays the same, so it must tell builds apart.
var String = sync.OnceValue(func() string {
	if release != "" {
		return release
	}
	if info, ok := debug.ReadBuildInfo(); ok {
		if version := ofModule(info); version != "" {
			return version
		}
	}
	path, _ := os.Executable() // without one there is no fingerprint
	return "devel" + fingerprint(path)
})

const module = "github.com/percolate/percolate"

// ofModule returns percolate's version, which is not the program's if that uses it as a library.
func ofModule(info *debug.BuildInfo) string {
	for _, m := range append([]*debug.Module{&info.Main}, info.Deps...) {
		if m.Path == module && m.Replace == nil && m.Version != "(devel)" {
			return m.Version
		}
	}
	return ""
}

// IsCommand reports whether this program is the percolate command, or its tests.
func IsCommand() bool {
	info, ok := debug.ReadBuildInfo()
	return ok && strings.TrimSuffix(info.Path, ".test") == module+"/cmd/percolate"
}

// fingerprint hashes the start of a program, where the linker puts a hash of the whole.
func fingerprint(path string) string {
	file, err := os.Open(path)
	if err != nil {
		return ""
	}
	defer file.Close()
	hash := sha256.New()
	if _, err := io.Copy(hash, io.LimitReader(file, 1<<16)); err != nil {
		return ""
	}
	return fmt.Sprintf("+%x", hash.Sum(nil)[:6])
}
