package table

import (
	"regexp"
	"slices"
	"strings"
)

// UsualName matches any of these names in lower case, with a unit of length in brackets or after a mark.
func UsualName(names string) *regexp.Regexp {
	return regexp.MustCompile(`^(?:` + names + `)(?:[ _]*[(\[](.*)[)\]]|[ _/]+([pnuµμmc]?m|å|px))?$`)
}

// Matching returns the columns of a header that have such a name, other than those taken.
func Matching(header []string, names *regexp.Regexp, taken ...int) (found []int) {
	for column, name := range header {
		if names.MatchString(strings.ToLower(name)) && !slices.Contains(taken, column) {
			found = append(found, column)
		}
	}
	return found
}
