package files

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/percolate/percolate/internal/formats/export"
)

// Count is a result that a command prints. Its value is in JSON.
type Count struct{ Name, Value string }

// Counts returns those in the first row of a table.
func Counts(table arrow.Record) (counts []Count) {
	for i, column := range table.Columns() {
		counts = append(counts, Count{table.ColumnName(i), string(export.AppendJSON(nil, column, 0))})
	}
	return counts
}

// PrintCounts writes a line for each, or one JSON object.
func PrintCounts(w io.Writer, counts []Count, json bool) error {
	width := 15
	for _, c := range counts {
		width = max(width, len(c.Name))
	}
	each, frame, separator := fmt.Sprintf("%%-%ds %%s", width), "%s\n", "\n"
	if json {
		each, frame, separator = "%q: %s", "{%s}\n", ", "
	}
	lines := make([]string, len(counts))
	for i, c := range counts {
		lines[i] = fmt.Sprintf(each, c.Name, c.Value)
	}
	_, err := fmt.Fprintf(w, frame, strings.Join(lines, separator))
	return err
}

// ForCounts returns stdout, unless one of the outputs takes it.
func ForCounts(outputs []Output, stdout, stderr io.Writer) io.Writer {
	if slices.ContainsFunc(outputs, func(out Output) bool { return out.Path == StandardOutput }) {
		return stderr
	}
	return stdout
}
