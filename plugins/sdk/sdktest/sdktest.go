// Package sdktest runs the checks of `percolate plugins check` from a Go test.
package sdktest

import (
	"flag"
	"os"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/percolate/percolate/internal/plugin/conformance"
	"github.com/percolate/percolate/internal/plugin/host"
	"github.com/percolate/percolate/plugins/sdk"
)

// marker, and the number of a call of Check, are the arguments that make that call serve its plugin.
const marker = "serve-plugin-under-test"

// Check fails the test unless the plugin keeps to its declared schemas, is
// deterministic, takes empty and large batches, and survives cancellation.
// Settings give it attributes, as in "dimension=3" or "file=testdata/net.csv";
// sizes, and required choices and bounded numbers, are guessed.
//
// The plugin runs in a process of its own, which is this test started again.
// So the test must print nothing to standard output before it calls Check.
func Check(t *testing.T, plugin sdk.Plugin, settings ...string) {
	t.Helper()
	call := strconv.Itoa(countCall(t))
	if flag.Arg(0) == marker {
		if flag.Arg(1) == call {
			sdk.Serve(plugin)
		}
		return
	}
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	thisTest := "^" + strings.ReplaceAll(regexp.QuoteMeta(t.Name()), "/", "$/^") + "$"
	source := host.Source{Command: []string{self, "-test.run=" + thisTest, marker, call}}
	var failures []conformance.Result
	err = conformance.Run(t.Context(), conformance.Options{Source: source, Settings: settings}, func(r conformance.Result) {
		if r.Err != nil {
			failures = append(failures, r)
		}
	})
	for _, r := range failures {
		t.Errorf("%s fails the check of %s: %v", r.Plugin, r.Check, r.Err)
	}
	if err != nil {
		t.Error(err)
	}
}

var calls sync.Map // how often each test has called Check

func countCall(t *testing.T) int {
	stored, _ := calls.LoadOrStore(t, new(int))
	count, _ := stored.(*int)
	*count++
	return *count
}
