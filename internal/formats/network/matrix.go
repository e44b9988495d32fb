package network

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/percolate/percolate/internal/formats/input"
)

// MatrixValues is a matrix's [Network.UnusedWeights].
const MatrixValues = "the values of the matrix"

// A matrix turns entries into bonds, by the same rules in every format.
type matrix struct {
	*Network
	dense           bool
	first, size     int64  // the first row's id, and the number of rows
	unordered       string // "pattern" or "complex", if its values cannot be used
	diagonal, zeros int64
}

func (m *matrix) checkValues() error {
	switch wanted, option := m.options.conductanceColumn(), m.options.quantity()+"s"; {
	case wanted != "" && m.unordered != "":
		return input.Problemf("remove {"+option+"}", "a %s matrix has no real values to be %s", m.unordered, option)
	case wanted != "" && !namesValue(wanted):
		return input.Problemf("say {"+option+" value}", "a matrix has no column %q", wanted)
	}
	switch weights := m.options.Weights; {
	case weights != "" && m.unordered != "":
		return input.Problemf("remove {weights}", "a %s matrix has no values to order", m.unordered)
	case weights != "" && !namesValue(weights):
		return input.Problemf("say {weights value}", "a matrix has no column %q", weights)
	}
	return nil
}

func namesValue(column string) bool { return column == "value" || column == "3" }

// add takes an entry, whose row and column count from 0.
func (m *matrix) add(i, j int64, value float64) (err error) {
	if i != j && m.options.conductanceColumn() != "" {
		return m.addConductor(i, j, value)
	}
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
		m.UnusedWeights = MatrixValues
	}
	return cmp.Or(err, m.join(int32(i), int32(j)))
}

// addConductor keeps a stored entry that is no bond, as a list keeps such a row. A dense matrix
// must hold something where there is none, so there even a resistance of 0 means that.
func (m *matrix) addConductor(i, j int64, value float64) error {
	if m.dense && (value == 0 || m.options.Resistances != "" && math.IsInf(value, 1)) {
		return nil
	}
	if value < 0 && m.options.Conductances != "" {
		return fmt.Errorf("the conductance is %v, but cannot be negative; if the matrix is a Laplacian, negate it, as its diagonal is ignored", value)
	}
	err := m.addConductance(value)
	if err == nil && m.options.Weights != "" {
		err = m.addWeight(value)
	}
	return cmp.Or(err, m.join(int32(i), int32(j)))
}

func (m *matrix) finish() error {
	m.Matrix = true
	m.numberRows(m.first, m.size)
	if m.diagonal > 0 {
		m.note("ignored the diagonal, with %s", input.Count(m.diagonal, "value"))
	}
	if m.zeros > 0 && !m.dense {
		m.note("a zero is no bond: ignored %s", input.Count(m.zeros, "stored zero"))
	}
	if m.Conductances != nil {
		return m.dropMirroredConductors()
	}
	return m.dropMirrors()
}

// dropMirroredConductors is dropMirrors for entries that add where they repeat.
// Of (i, j) and (j, i) it keeps those on the side that comes first.
func (m *matrix) dropMirroredConductors() error {
	firsts := m.firsts()
	sums, mirrored := make([][2]float64, len(firsts)), make([]bool, len(firsts)) // by first bond
	for bond, first := range firsts {
		if m.U[bond] == m.U[first] {
			sums[first][0] += m.Conductances[bond]
		} else {
			sums[first][1], mirrored[first] = sums[first][1]+m.Conductances[bond], true
		}
	}
	lone := -1
	for bond, first := range firsts {
		switch sum := sums[bond]; {
		case mirrored[bond] && !sameConductance(sum[0], sum[1]):
			return fmt.Errorf("the entries (%s, %s) and (%[2]s, %[1]s) are one bond, but differ: %[3]s; make the matrix symmetric",
				m.ID(m.U[bond]), m.ID(m.V[bond]), m.options.spellPair(sum[0], sum[1]))
		case lone < 0 && int(first) == bond && !mirrored[bond] && sum[0] > 0:
			lone = bond
		}
	}
	if lone >= 0 && slices.Contains(mirrored, true) {
		err := m.doubt("make the matrix symmetric, or keep one triangle", "the entry (%s, %s) has no mirror, though others have, and is taken to conduct both ways", m.ID(m.U[lone]), m.ID(m.V[lone]))
		if err != nil {
			return err
		}
	}
	for bond, first := range firsts {
		if m.U[bond] != m.U[first] {
			firsts[bond] = -1
		}
	}
	m.keep(func(bond int) bool { return firsts[bond] >= 0 })
	return nil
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
