package core

import (
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/percolate/percolate/internal/dev/property"
)

// Each question turns arrows round, so later answers also show that asking does no harm.
func TestMatchingAnswersLikeBruteForceAfterEveryBond(t *testing.T) {
	property.Check(t, 400, func(t *rapid.T) {
		r := drawRandom(t)
		g := &Graph{Sites: 2 + r.Int64N(20)}
		m, err := NewMatching(g.Sites)
		if err != nil {
			t.Fatal(err)
		}
		var order []int64
		for number := range 2 * g.Sites {
			u, v, pair := r.Int64N(g.Sites), r.Int64N(g.Sites), r.Perm(int(g.Sites))
			if err := m.AddBond(u, v); err != nil {
				t.Fatal(err)
			}
			g.U, g.V, order = append(g.U, int32(u)), append(g.V, int32(v)), append(order, number)
			points := []int64{int64(pair[0]), int64(pair[1])}
			want := newReference(Spec{Graph: g, Dilution: BondDilution, Terminals: Points, Points: points}).
				classify(order, func(number int64) float64 { return float64(number) }, math.NaN(), math.NaN())
			for _, bonds := range want.Bonds {
				for i, b := range bonds {
					bonds[i].U, bonds[i].V = int64(g.U[b.Number]), int64(g.V[b.Number])
				}
			}
			s, err := m.Between(points[0], points[1])
			if err != nil {
				t.Fatal(err)
			}
			if difference := outcomeOf(s).difference(want); difference != "" {
				t.Fatalf("between %v of %+v: %s", points, g, difference)
			}
		}
	})
}

func TestMatchingRefusesBadSites(t *testing.T) {
	m, err := NewMatching(3)
	if err != nil {
		t.Fatal(err)
	}
	refused := func(err error, want string) {
		t.Helper()
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got error %v, want one with %q", err, want)
		}
	}
	refused(m.AddBond(0, 3), "no site 3")
	refused(m.AddBond(A, 0), "no site -1")
	_, err = m.Between(7, 0)
	refused(err, "no site 7")
	_, err = m.Between(1, 1)
	refused(err, "two different sites")
	_, err = NewMatching(-1)
	refused(err, "not -1")
	_, err = NewMatching(1 << 31)
	refused(err, "not 2147483648")
	if s, err := m.Between(0, 1); err != nil || s.Step != 0 || s.Spans {
		t.Errorf("a refused bond left a trace: %+v, %v", s, err)
	}
}

// Uncovering the wrong end of each new bond would take 10^11 steps here.
func TestMatchingGrowsAPathFromBothEnds(t *testing.T) {
	const n = 1_000_000
	m, err := NewMatching(n + 1)
	if err != nil {
		t.Fatal(err)
	}
	for i := range int64(n / 2) {
		for _, bond := range [][2]int64{{n/2 + i, n/2 + i + 1}, {n/2 - i - 1, n/2 - i}} {
			if err := m.AddBond(bond[i%2], bond[1-i%2]); err != nil {
				t.Fatal(err)
			}
		}
	}
	if s, err := m.Between(0, n); err != nil || s.RedBonds != n || s.RedSites != n-1 {
		t.Fatalf("the path gives %+v, %v", s, err)
	}
	if err := m.AddBond(0, n); err != nil {
		t.Fatal(err)
	}
	if s, err := m.Between(5, n/2); err != nil || !slices.Equal(s.BlobSizes(), []Blob{{Bonds: n + 1, Sites: n - 1}}) {
		t.Fatalf("the ring gives %+v, %v", s, err)
	}
}
