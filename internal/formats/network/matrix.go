package network

import (
	"cmp"

	"github.com/percolate/percolate/internal/formats/input"
)

// A matrix turns entries into bonds, by the same rules in every format.
type matrix struct {
	*Network
	dense           bool
	first, size     int64  // the first row's id, and the number of rows
	unordered       string // "pattern" or "complex", if its values cannot be weights
	diagonal, zeros int64
}

func (m *matrix) checkWeights() error {
	switch weights := m.options.Weights; {
	case weights != "" && m.unordered != "":
		return input.Problemf("remove {weights}", "a %s matrix has no values to order", m.unordered)
	case weights != "" && weights != "value" && weights != "3":
		return input.Problemf("say {weights value}", "a matrix has no column %q", weights)
	}
	return nil
}

// add takes an entry, whose row and column count from 0.
func (m *matrix) add(i, j int64, value float64) (err error) {
	switch {
	case value == 0:
		m.zeros++
		return nil
	case i == j:
		m.diagonal++
		return nil
	case m.options.Weights != "":
		err = m.addWeight(value)
	case value != 1:
		m.UnusedWeights = "the values of the matrix"
	}
	return cmp.Or(err, m.join(int32(i), int32(j)))
}

func (m *matrix) finish() error {
	m.numberRows(m.first, m.size)
	if m.diagonal > 0 {
		m.note("ignored the diagonal, with %s", input.Count(m.diagonal, "value"))
	}
	if m.zeros > 0 && !m.dense {
		m.note("a zero is no bond: ignored %s", input.Count(m.zeros, "stored zero"))
	}
	return m.dropMirrors()
}

// dropMirrors makes one bond of the entries (i, j) and (j, i).
func (m *matrix) dropMirrors() error {
	firsts := m.firsts()
	unmatched := make([]int32, len(firsts)) // by first bond: those below the diagonal, less those above
	for bond, first := range firsts {
		side := int32(1)
		if m.U[bond] < m.V[bond] {
			side = -1
		}
		if unmatched[first]*side < 0 {
			if m.Weights != nil && m.Weights[bond] != m.Weights[first] {
				return input.Problemf("make the matrix symmetric, or remove {weights}", "the entries (%s, %s) and (%[2]s, %[1]s) are one bond, but differ", m.ID(m.U[bond]), m.ID(m.V[bond]))
			}
			firsts[bond] = -1
		}
		unmatched[first] += side
	}
	m.keep(func(bond int) bool { return firsts[bond] >= 0 })
	return nil
}
