package sdk

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"runtime"
	"strings"
	"sync"

	"github.com/apache/arrow/go/v17/arrow/flight"

	"github.com/percolate/percolate/internal/plugin/protocol"
)

// stage is a configured plugin.
type stage interface {
	answer() (protocol.Configured, error)
	serve(context.Context, protocol.Task, *protocol.Stream) error
}

// server is the Flight service of a plugin process.
type server struct {
	flight.BaseFlightServer
	plugins       []Plugin
	catalogue     protocol.Catalogue
	restoreOutput func()
	stages        sync.Map // by their Config as JSON, since a plan may have read a large file
}

func newServer(plugins []Plugin, restoreOutput func()) (*server, error) {
	s := &server{plugins: plugins, restoreOutput: restoreOutput}
	for _, p := range plugins {
		d, err := p.describe()
		if err != nil {
			return nil, fmt.Errorf("%s %q is declared wrongly: %w", d.Kind, d.Name, err)
		}
		s.catalogue.Plugins = append(s.catalogue.Plugins, d)
	}
	return s, nil
}

func (s *server) DoAction(action *flight.Action, results flight.FlightService_DoActionServer) (err error) {
	defer recoverInto(&err)
	s.restoreOutput()
	var body []byte
	switch action.Type {
	case protocol.ActionDescribe:
		body, err = json.Marshal(s.catalogue)
	case protocol.ActionConfigure:
		body, err = s.configure(action.Body)
	default:
		err = fmt.Errorf("unknown action %q", action.Type)
	}
	if err != nil {
		return err
	}
	return results.Send(&flight.Result{Body: body})
}

func (s *server) configure(request []byte) ([]byte, error) {
	var config protocol.Config
	if err := json.Unmarshal(request, &config); err != nil {
		return nil, err
	}
	configured, err := s.stage(config, false)
	if err != nil {
		return json.Marshal(protocol.Configured{Diagnostics: diagnose(err)})
	}
	answer, err := configured.answer()
	if err != nil {
		return nil, err
	}
	return json.Marshal(answer)
}

func (s *server) stage(config protocol.Config, reuse bool) (stage, error) {
	key, err := json.Marshal(config)
	if err != nil {
		return nil, err
	}
	if known, ok := s.stages.Load(string(key)); ok && reuse {
		return known.(stage), nil
	}
	for i, d := range s.catalogue.Plugins {
		if d.Kind == config.Kind && d.Name == config.Name {
			configured, err := s.plugins[i].configure(config)
			if err == nil {
				s.stages.Store(string(key), configured)
			}
			return configured, err
		}
	}
	return nil, fmt.Errorf("there is no %s %q here", config.Kind, config.Name)
}

// diagnose takes apart the error of a Plan or Reads function.
func diagnose(err error) []protocol.Diagnostic {
	if joined, ok := err.(interface{ Unwrap() []error }); ok {
		var all []protocol.Diagnostic
		for _, part := range joined.Unwrap() {
			all = append(all, diagnose(part)...)
		}
		return all
	}
	if problem, ok := errors.AsType[Problem](err); ok {
		return []protocol.Diagnostic{protocol.Diagnostic(problem)}
	}
	return []protocol.Diagnostic{{Cause: err.Error()}}
}

func (s *server) DoExchange(exchange flight.FlightService_DoExchangeServer) error {
	stream := &protocol.Stream{Exchange: exchange}
	err := s.exchange(exchange.Context(), stream)
	if err == nil {
		return nil
	}
	report := protocol.Frame{Op: protocol.OpError, Message: err.Error()}
	if failure, ok := errors.AsType[rowError](err); ok {
		report.Row = &failure.row
	}
	return stream.Send(report)
}

func (s *server) exchange(ctx context.Context, stream *protocol.Stream) (err error) {
	defer recoverInto(&err)
	first, err := stream.Exchange.Recv()
	if err != nil {
		return err
	}
	var opening protocol.Opening
	if err := json.Unmarshal(first.GetFlightDescriptor().GetCmd(), &opening); err != nil {
		return err
	}
	configured, err := s.stage(opening.Config, true)
	if err != nil {
		return err
	}
	return configured.serve(ctx, opening.Task, stream)
}

// eachTurn passes the first frame of each of the host's turns to answer, until the host is done.
func eachTurn(stream *protocol.Stream, answer func(protocol.Frame) error) error {
	for {
		frame, err := stream.Receive()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err == nil {
			err = answer(frame)
		}
		if err != nil {
			return err
		}
	}
}

// abort is the panic that ends an author's function from inside one of our
// methods, which therefore need return no error.
type abort struct{ error }

func abortf(format string, args ...any) { panic(abort{fmt.Errorf(format, args...)}) }

// recoverInto turns a panic into an error, as the host would see only a closed socket.
func recoverInto(err *error) {
	switch cause := recover().(type) {
	case nil:
	case abort:
		*err = cause.error
	default:
		*err = fmt.Errorf("panic: %v%s", cause, panicSite())
	}
}

// panicSite returns the innermost calls of the panic being recovered.
func panicSite() string {
	var site strings.Builder
	callers := make([]uintptr, 8)
	frames := runtime.CallersFrames(callers[:runtime.Callers(3, callers)])
	for shown, more := 0, true; more && shown < 3; {
		var frame runtime.Frame
		if frame, more = frames.Next(); !strings.HasPrefix(frame.Function, "runtime.") {
			fmt.Fprintf(&site, "\n  at %s:%d", frame.File, frame.Line)
			shown++
		}
	}
	return site.String()
}
