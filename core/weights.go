package core

import (
	"errors"
	"fmt"
	"math"

	"github.com/percolate/percolate/core/internal/weights"
)

// Key identifies a sample. Its bytes should look random, as a hash's do.
type Key [16]byte

// Generator turns a key and an element's number into a weight. Each is frozen,
// and defined in docs/weights.md.
type Generator uint8

// The generators. They share no arithmetic, so each can check the other.
const (
	AES Generator = iota // the default, and the faster
	Philox
)

// Weights gives every element of a lattice its weight.
type Weights struct {
	Key       Key
	Generator Generator

	// Values, if not nil, holds a finite weight for each element number, and
	// nothing is drawn. Its length must be [Lattice.NumWeights].
	Values []float64
}

// Func returns a function from an element's number to its weight, for use by
// one goroutine.
func (w Weights) Func() func(element int64) float64 {
	var source weights.Source
	w.load(&source)
	return source.At
}

func (w Weights) load(source *weights.Source) {
	source.Reset(weights.Kind(w.Generator), w.Key, w.Values)
}

func (w Weights) check(l *Lattice) error {
	if w.Generator > Philox {
		return fmt.Errorf("unknown generator %d", w.Generator)
	}
	if w.Values != nil && l.spec.Terminals == Seed {
		return errors.New("an unbounded lattice cannot be given weights; they are drawn from the key")
	}
	if w.Values != nil && int64(len(w.Values)) != l.NumWeights() {
		return fmt.Errorf("%d weights are given, but the lattice needs %d", len(w.Values), l.NumWeights())
	}
	for element, value := range w.Values {
		if !(math.Abs(value) <= math.MaxFloat64) {
			return fmt.Errorf("element %d has weight %v; weights must be finite", element, value)
		}
	}
	return nil
}
