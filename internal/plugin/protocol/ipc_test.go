package protocol

import (
	"bytes"
	"testing"

	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/ipc"

	"github.com/percolate/percolate/internal/tables"
)

var weights = tables.Weights.Record(tables.Array([]float64{0.5, 0.25, 4}))

func encodeWeights(t testing.TB, batches int) []byte {
	var stream bytes.Buffer
	writer := ipc.NewWriter(&stream, ipc.WithSchema(weights.Schema()))
	for range batches {
		if err := writer.Write(weights); err != nil {
			t.Fatal(err)
		}
	}
	if err := writer.Close(); err != nil {
		t.Fatal(err)
	}
	return stream.Bytes()
}

func TestRowsAreReadWholeOrRefused(t *testing.T) {
	stream := encodeWeights(t, 1)
	const endMarker = 8 // which the format lets a stream leave out
	for length := range len(stream) + 1 {
		rows, err := decodeRows(stream[:length])
		if whole := length == len(stream) || length == len(stream)-endMarker; whole != (err == nil) || whole && !array.RecordEqual(rows, weights) {
			t.Errorf("%d of %d bytes: %v, %v", length, len(stream), rows, err)
		}
	}
	for _, batches := range []int{0, 2} {
		if _, err := decodeRows(encodeWeights(t, batches)); err == nil {
			t.Errorf("%d batches pass for one", batches)
		}
	}
}
