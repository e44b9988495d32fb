// Package property runs property tests from a fixed seed, so that a commit
// passes or fails the same way every time.
package property

import (
	"flag"
	"strconv"
	"testing"

	"pgregory.net/rapid"
)

// Check runs so many seeded cases. To explore further, pass -rapid.seed and
// -rapid.checks. It sets those flags, so its caller cannot be a parallel test.
func Check(t *testing.T, cases int, holds func(*rapid.T)) {
	t.Helper()
	for name, value := range map[string]string{"rapid.seed": "1998", "rapid.checks": strconv.Itoa(cases), "rapid.nofailfile": "true"} {
		// Setting a flag's Value leaves it unset in the eyes of Visit.
		given := false
		flag.Visit(func(f *flag.Flag) { given = given || f.Name == name })
		if given {
			continue
		}
		if err := flag.Lookup(name).Value.Set(value); err != nil {
			t.Fatal(err)
		}
	}
	rapid.Check(t, holds)
}
