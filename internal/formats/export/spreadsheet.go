package export

import (
	"strconv"
	"strings"
)

// AsText keeps a spreadsheet from running a field as a formula.
func AsText(field string) string {
	if strings.IndexAny(field, "=+-@") != 0 {
		return field
	}
	if _, err := strconv.ParseInt(field, 10, 64); err == nil {
		return field
	}
	return "'" + field
}
