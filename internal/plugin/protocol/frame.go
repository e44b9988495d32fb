package protocol

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/flight"
	"github.com/apache/arrow/go/v17/arrow/ipc"
)

// ChunkRows is the most rows that a frame should hold.
const ChunkRows = 1 << 15

// Transport limits. A fixed window spares gRPC the pings with which it would size one.
const (
	MaxMessage = 1 << 30
	Window     = 4 << 20
)

// Task is what an exchange is for.
type Task string

// The tasks.
const (
	Generating Task = "generate"
	Measuring  Task = "measure"
	Reducing   Task = "reduce"
)

// Opening is the command in an exchange's descriptor.
type Opening struct {
	Task   Task   `json:"task"`
	Config Config `json:"config"`
}

// Op says what a frame is.
type Op string

// The kinds of frames.
const (
	OpGeometry Op = "geometry" // asks a lattice for what all samples of a size share
	OpSample   Op = "sample"   // asks a lattice for one sample
	OpRows     Op = "rows"
	OpEnd      Op = "end"   // closes a side's turn
	OpError    Op = "error" // closes the exchange
)

// Frame is one message of an exchange.
type Frame struct {
	Op Op `json:"op"`

	Size  int64   `json:"size,omitempty"`
	Index *int64  `json:"index,omitempty"`
	Key   string  `json:"key,omitempty"` // in hex
	Stop  float64 `json:"stop,omitempty"`

	Table   string      `json:"table,omitempty"`
	Read    *int        `json:"read,omitempty"`    // the reducer's stream that the rows belong to
	Periods [][]float64 `json:"periods,omitempty"` // of the samples to be measured

	Outline *Outline `json:"outline,omitempty"` // ends a geometry

	Message string `json:"message,omitempty"`
	Row     *int   `json:"row,omitempty"` // the sample on which a measure failed

	Rows arrow.Record `json:"-"`
}

// Outline is the part of a geometry that is no table.
type Outline struct {
	Sites  int64   `json:"sites"`            // of the graph, or of one unit cell
	Points []int64 `json:"points,omitempty"` // under point terminals, the two sites, unless a graph's bonds name A and B

	Periods [][]float64 `json:"periods,omitempty"` // the translations under which a graph's positions repeat
	Sides   []float64   `json:"sides,omitempty"`   // for pictures: those of a graph's box, from the origin

	// The rest is for a unit cell. Under seed, all of it but Vectors is ignored.
	Shape    []int64     `json:"shape,omitempty"`    // the cells along each axis
	Periodic []bool      `json:"periodic,omitempty"` // per axis; axis 0 is open between bars, and periodic under wrap
	Vectors  [][]float64 `json:"vectors,omitempty"`  // the translation along each axis; unit vectors if left out
	// These list, rising, the sites of a cell in the first and the last layer that touch the bar; all if left out.
	TouchA []int `json:"touch_a"`
	TouchB []int `json:"touch_b"`
}

// CountColumn names the column of samples, to a measure or from it, that says
// how many rows of a further table each sample has.
func CountColumn(table string) string { return "n_" + table }

// Exchange is either end of a Flight exchange.
type Exchange interface {
	Send(*flight.FlightData) error
	Recv() (*flight.FlightData, error)
}

// Stream carries frames. A Flight stream has one schema, and a stage has several
// tables, so each frame is a message's metadata: a line of JSON, and then any
// rows as an Arrow IPC stream. One goroutine may send while another receives.
type Stream struct {
	Exchange Exchange
	buffer   bytes.Buffer
}

// Send sends a frame, and does not keep its rows.
func (s *Stream) Send(f Frame) error {
	header, err := json.Marshal(f)
	if err != nil {
		return err
	}
	s.buffer.Reset()
	s.buffer.Write(header)
	for s.buffer.Len()%8 != 7 { // aligns the rows for a reader that does not copy
		s.buffer.WriteByte(' ')
	}
	s.buffer.WriteByte('\n')
	if f.Rows != nil {
		writer := ipc.NewWriter(&s.buffer, ipc.WithSchema(f.Rows.Schema()))
		if err := errors.Join(writer.Write(f.Rows), writer.Close()); err != nil {
			return err
		}
	}
	return s.Exchange.Send(&flight.FlightData{AppMetadata: s.buffer.Bytes()})
}

// SendRows sends the rows of f, however many, in frames of bounded size.
func (s *Stream) SendRows(f Frame) error {
	rows := f.Rows
	f.Op = OpRows
	if rows.NumRows() <= ChunkRows {
		return s.Send(f)
	}
	for start := int64(0); start < rows.NumRows(); start += ChunkRows {
		f.Rows = rows.NewSlice(start, min(start+ChunkRows, rows.NumRows()))
		err := s.Send(f)
		f.Rows.Release()
		if err != nil {
			return err
		}
	}
	return nil
}

// Receive returns the next frame, whose rows are left to the garbage collector.
func (s *Stream) Receive() (Frame, error) {
	for {
		data, err := s.Exchange.Recv()
		switch {
		case err != nil:
			return Frame{}, err
		case len(data.DataHeader) > 0:
			return Frame{}, errors.New("a batch came outside a frame; frames go in a message's app_metadata")
		case len(data.AppMetadata) > 0:
			return decodeFrame(data.AppMetadata)
		}
	}
}

func decodeFrame(data []byte) (Frame, error) {
	var f Frame
	header, body, _ := bytes.Cut(data, []byte{'\n'})
	if err := json.Unmarshal(header, &f); err != nil {
		return f, fmt.Errorf("a frame's first line is not the JSON expected: %w", err)
	}
	if f.Op != OpRows {
		return f, nil
	}
	var err error
	if f.Rows, err = decodeRows(body); err != nil {
		return f, fmt.Errorf("the rows of table %q are not an Arrow IPC stream of one batch: %w", f.Table, err)
	}
	return f, nil
}
