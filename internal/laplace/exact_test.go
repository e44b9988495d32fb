package laplace

import (
	"math"
	"slices"
	"testing"
)

// exact is a connected network, solved by dense elimination.
type exact struct {
	conductance float64
	bonds       []Bond // the finite ones, with their currents
	potentials  map[int64]float64
	held        map[int64]bool // by an infinite contact
}

// solveExactly never subtracts one conductance from another, and finds each voltage from
// voltages and not from potentials. So contrast costs it no digits.
func solveExactly(list []Bond) exact {
	e := exact{potentials: map[int64]float64{}, held: map[int64]bool{}}
	rows, n := map[int64]int{a: 0, b: 1}, 2
	for _, bond := range list {
		if math.IsInf(bond.Conductance, 1) {
			site := max(bond.U, bond.V)
			rows[site], e.held[site] = rows[min(bond.U, bond.V)], true
		} else {
			e.bonds = append(e.bonds, bond)
		}
	}
	for _, bond := range e.bonds {
		for _, site := range []int64{bond.U, bond.V} {
			if _, known := rows[site]; !known {
				rows[site], n = n, n+1
			}
		}
	}
	g, drop := make([][]float64, n), make([][]float64, n)
	for i := range n {
		g[i], drop[i] = make([]float64, n), make([]float64, n)
	}
	for _, bond := range e.bonds {
		i, j := rows[bond.U], rows[bond.V]
		g[max(i, j)][min(i, j)] += bond.Conductance
	}
	totals := make([]float64, n)
	for k := n - 1; k > 1; k-- {
		for _, x := range g[k][:k] {
			totals[k] += x
		}
		for i, x := range g[k][:k] {
			for j := 0; x != 0 && j < i; j++ {
				g[i][j] += x * g[k][j] / totals[k]
			}
		}
	}
	e.conductance, drop[0][1], drop[1][0] = g[1][0], 1, -1
	for k := 2; k < n; k++ {
		for i, x := range g[k][:k] {
			for j := 0; x != 0 && j < k; j++ {
				drop[k][j] += x / totals[k] * drop[i][j]
			}
		}
		for j := range k {
			drop[j][k] = -drop[k][j]
		}
	}
	for i, bond := range e.bonds {
		e.bonds[i].Current = bond.Conductance * drop[rows[bond.U]][rows[bond.V]]
	}
	for site, row := range rows {
		if site >= 0 {
			e.potentials[site] = drop[row][1]
		}
	}
	return e
}

// check holds an answer to its tolerance.
func (e exact) check(t *testing.T, tolerance, conductance float64, bonds []Bond, potential func(site int64) float64) {
	t.Helper()
	allowed := tolerance * e.conductance
	if !(math.Abs(conductance-e.conductance) <= allowed) {
		t.Fatalf("the conductance is %.15g, want %.15g", conductance, e.conductance)
	}
	if !slices.EqualFunc(bonds, e.bonds, func(x, y Bond) bool { return x.U == y.U && x.V == y.V }) {
		t.Fatalf("the bonds are %v, want %v", bonds, e.bonds)
	}
	inflow := map[int64]float64{}
	for i, got := range bonds {
		if want := e.bonds[i]; !(math.Abs(got.Current-want.Current) <= allowed && math.Abs(got.Conductance/want.Conductance-1) < 1e-14) {
			t.Fatalf("got %+v, want %+v, of %g in all", got, want, e.conductance)
		}
		inflow[got.U] -= got.Current
		inflow[got.V] += got.Current
	}
	for site, want := range e.potentials {
		if got := potential(site); !(math.Abs(got-want) <= tolerance) {
			t.Fatalf("site %d has the potential %v, want %v", site, got, want)
		}
		if !e.held[site] && !(math.Abs(inflow[site]) <= allowed) {
			t.Fatalf("site %d gains %g, of %g in all", site, inflow[site], e.conductance)
		}
	}
}
