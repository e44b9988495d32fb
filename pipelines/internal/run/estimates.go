package run

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"

	"github.com/percolate/percolate/internal/tables"
	"github.com/percolate/percolate/pipelines/internal/store"
)

// An estimate is a row of a fit table. What the row lacks is NaN, or empty.
type estimate struct {
	stage, quantity, warning string
	value, error             float64
}

// PrintEstimates writes a short table of every current fit, and then their warnings.
func PrintEstimates(ctx context.Context, w io.Writer, snapshot *store.Snapshot) error {
	var estimates []estimate
	for _, r := range snapshot.Study().Reducers {
		fit := store.Ref{Stage: r.Address, Table: tables.Fit}
		if snapshot.Schema(fit) == nil || !snapshot.Reduced(r.Address) {
			continue
		}
		err := snapshot.Scan(ctx, fit, func(rows arrow.Record) error {
			for i := range int(rows.NumRows()) {
				estimates = append(estimates, estimate{r.Address, TextAt(rows, "quantity", i), TextAt(rows, "warning", i),
					NumberAt(rows, "value", i), NumberAt(rows, "error", i)})
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	if len(estimates) == 0 {
		return nil
	}
	_, err := w.Write(formatEstimates(estimates))
	return err
}

func formatEstimates(estimates []estimate) []byte {
	var text bytes.Buffer
	var warnings []string
	table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "\nstage\tquantity\testimate")
	for _, e := range estimates {
		mark := ""
		if e.warning != "" {
			if !slices.Contains(warnings, e.warning) {
				warnings = append(warnings, e.warning)
			}
			mark = fmt.Sprintf("  [%d]", slices.Index(warnings, e.warning)+1)
		}
		fmt.Fprintf(table, "%s\t%s\t%s%s\n", e.stage, e.quantity, WithError(e.value, e.error), mark)
	}
	_ = table.Flush() // a buffer cannot fail
	if len(warnings) > 0 {
		text.WriteByte('\n')
	}
	for i, warning := range warnings {
		fmt.Fprintf(&text, "[%d] %s\n", i+1, warning)
	}
	text.WriteByte('\n')
	return text.Bytes()
}

// WithError writes an error to two digits, and its value to the same place.
func WithError(value, err float64) string {
	switch {
	case math.IsNaN(value):
		return "none"
	case !(err > 0) || math.IsInf(err, 0):
		return fmt.Sprintf("%.6g", value)
	}
	places := min(max(0, 1-int(math.Floor(math.Log10(err/0.995)))), 15)
	return fmt.Sprintf("%.*f ± %.*f", places, value, places, err)
}

// cell returns a column of this name if it holds a value in the row. An outside
// plugin's fit table may have any columns.
func cell(rows arrow.Record, column string, row int) arrow.Array {
	if at := rows.Schema().FieldIndices(column); len(at) > 0 && rows.Column(at[0]).IsValid(row) {
		return rows.Column(at[0])
	}
	return nil
}

// TextAt returns a cell of any table, or "" if there is no such text.
func TextAt(rows arrow.Record, column string, row int) string {
	if texts, ok := cell(rows, column, row).(*array.String); ok {
		return strings.Clone(texts.Value(row))
	}
	return ""
}

// NumberAt returns a cell of any table, or NaN if there is no such number.
func NumberAt(rows arrow.Record, column string, row int) float64 {
	switch numbers := cell(rows, column, row).(type) {
	case *array.Float64:
		return numbers.Value(row)
	case *array.Int64:
		return float64(numbers.Value(row))
	case *array.Int32:
		return float64(numbers.Value(row))
	}
	return math.NaN()
}

// firstResult returns the address of a table worth a look, if there is any.
func firstResult(study *store.Study) string {
	for _, r := range study.Reducers {
		return store.Ref{Stage: r.Address, Table: r.Tables[0].Name}.String()
	}
	for _, table := range study.Tables() {
		return table.String()
	}
	return ""
}
