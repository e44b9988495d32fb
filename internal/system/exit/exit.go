// Package exit ties errors to the exit codes of the percolate command.
package exit

import "errors"

// The exit codes.
const (
	Done      = 0
	Failed    = 1
	Usage     = 2  // a bad command line, or invalid HCL
	Resumable = 75 // EX_TEMPFAIL: stopped early, and the same command carries on
)

type coded struct {
	error
	code int
}

func (c coded) Unwrap() error { return c.error }

// With returns err with an exit code attached, or nil if err is nil.
func With(code int, err error) error {
	if err == nil {
		return nil
	}
	return coded{err, code}
}

// Code returns the outermost exit code attached to err, or else Failed.
func Code(err error) int {
	if err == nil {
		return Done
	}
	if c, ok := errors.AsType[coded](err); ok {
		return c.code
	}
	return Failed
}
