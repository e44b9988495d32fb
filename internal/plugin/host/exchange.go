package host

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"os"
	"time"

	"github.com/apache/arrow/go/v17/arrow/flight"

	"github.com/percolate/percolate/internal/plugin/protocol"
	"github.com/percolate/percolate/internal/tables"
)

// exchange is a conversation with a plugin. Its errors name the plugin.
type exchange struct {
	plugin  *Plugin
	program *program // the process at the other end
	ctx     context.Context
	close   context.CancelFunc
	stream  protocol.Stream
	files   map[string]os.FileInfo // on which the answers depend
}

// reported is a failure that a plugin sent in a frame.
type reported struct {
	message string
	row     *int
}

func (r reported) Error() string { return "failed: " + r.message }

func (c *configuration) open(ctx context.Context, worker int, task protocol.Task, files map[string]os.FileInfo) (*exchange, error) {
	command, err := json.Marshal(protocol.Opening{Task: task, Config: c.config})
	if err != nil {
		return nil, err
	}
	e := &exchange{plugin: c.plugin, program: c.processFor(worker), files: files}
	e.ctx, e.close = context.WithCancel(ctx)
	if e.stream.Exchange, err = e.program.flight.DoExchange(withoutDeadline{e.ctx}); err != nil {
		defer e.close()
		return nil, e.plugin.blame(e.program.explain(e.ctx, err))
	}
	// If this fails, so does the next receive, which says why.
	_ = e.stream.Exchange.Send(&flight.FlightData{FlightDescriptor: &flight.FlightDescriptor{Type: flight.DescriptorCMD, Cmd: command}})
	return e, nil
}

// withoutDeadline keeps a deadline from the plugin. gRPC would pass it on, and the
// plugin, if it noticed first, would seem to have failed.
type withoutDeadline struct{ context.Context }

func (withoutDeadline) Deadline() (time.Time, bool) { return time.Time{}, false }

// send reports whether a frame went. If not, the reason is waiting to be received.
func (e *exchange) send(frame protocol.Frame) bool {
	return e.program.within(answerLimit, "take its input", func() error {
		if frame.Rows != nil {
			return e.stream.SendRows(frame)
		}
		return e.stream.Send(frame)
	}) == nil
}

// ask sends a turn of one frame, and takes the answer.
func (e *exchange) ask(request protocol.Frame, expected []tables.Sink) (protocol.Frame, error) {
	e.send(request) // if it did not go, the answer says why
	return e.answer(expected...)
}

// answer is receive, with a limit on the wait.
func (e *exchange) answer(expected ...tables.Sink) (end protocol.Frame, err error) {
	err = e.program.within(answerLimit, "answer", func() error {
		end, err = e.receive(expected)
		return err
	})
	return end, err
}

// receive takes a plugin's turn, and returns the frame that ends it.
func (e *exchange) receive(expected []tables.Sink) (protocol.Frame, error) {
	for {
		frame, err := e.stream.Receive()
		switch {
		case errors.Is(err, io.EOF):
			err = errors.New("ended the exchange without an answer")
		case err != nil:
			err = e.program.explain(e.ctx, err)
		case frame.Op == protocol.OpEnd:
			return frame, checkFiles(e.files)
		case frame.Op == protocol.OpError:
			err = reported{frame.Message, frame.Row}
		case frame.Op != protocol.OpRows:
			return frame, e.plugin.blamef("sent a frame with the unknown op %q", frame.Op)
		default:
			if err := e.deliver(frame, expected); err != nil {
				return frame, err
			}
		}
		if err != nil {
			return frame, e.plugin.blame(err)
		}
	}
}

func (e *exchange) deliver(frame protocol.Frame, expected []tables.Sink) error {
	var names []string
	for _, s := range expected {
		if names = append(names, s.Table.Name); s.Table.Name != frame.Table {
			continue
		}
		if err := s.Table.Check(frame.Rows); err != nil {
			return e.plugin.blamef("sent bad rows: %w", err)
		}
		if frame.Rows.NumRows() > 0 {
			s.Add(frame.Rows)
		}
		return nil
	}
	return e.plugin.blamef("sent a table %q, but has declared only %q", frame.Table, names)
}
