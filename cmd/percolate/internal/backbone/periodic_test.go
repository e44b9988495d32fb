package backbone

import (
	"fmt"
	"math/bits"
	"math/rand/v2"
	"testing"

	"github.com/percolate/percolate/internal/formats/network"
	"github.com/percolate/percolate/internal/formats/volume"
)

type periodicBond struct {
	u, v    int
	offsets [2]int
}

// windingCycles walks every self-avoiding cycle, and returns the bonds that are on some that winds, and on all.
func windingCycles(bonds []periodicBond, axis int) (some, all uint64) {
	all = 1<<64 - 1
	var walk func(start, at, turns int, sites, used uint64)
	walk = func(start, at, turns int, sites, used uint64) {
		for i, b := range bonds {
			next, step := b.v, b.offsets[axis]
			if b.v == at {
				next, step = b.u, -step
			}
			switch bond := uint64(1) << i; {
			case b.u != at && b.v != at || used&bond != 0 || next < start:
			case next == start && turns+step != 0:
				some, all = some|used|bond, all&(used|bond)
			case sites>>next&1 == 0:
				walk(start, next, turns+step, sites|1<<next, used|bond)
			}
		}
	}
	for start := range 64 {
		walk(start, start, 0, 1<<start, 0)
	}
	return some, some & all
}

// The list moves each node to a cell of its own choice, which changes the offsets and no cycle.
func TestPeriodicImagesAndNetworksAgreeWithEveryCycle(t *testing.T) {
	const rows, columns, trials = 4, 5, 16
	random, wrapped := rand.New(rand.NewPCG(1, 2)), 0
	for trial := range trials {
		voxels, moves := make([]byte, rows*columns), make([][2]int, rows*columns)
		for i := range voxels {
			voxels[i], moves[i] = byte(min(1, random.IntN(8)/3)), [2]int{random.IntN(3), random.IntN(3)}
		}
		var bonds []periodicBond
		text := "i,j,dx,dy\n"
		for u := range voxels {
			for _, to := range [][2]int{{u/columns + 1, u % columns}, {u / columns, u%columns + 1}} {
				if v := to[0]%rows*columns + to[1]%columns; voxels[u]&voxels[v] == 1 {
					b := periodicBond{u, v, [2]int{to[0] / rows, to[1] / columns}}
					bonds = append(bonds, b)
					text += fmt.Sprintf("%d,%d,%d,%d\n", u, v, b.offsets[0]+moves[u][0]-moves[v][0], b.offsets[1]+moves[u][1]-moves[v][1])
				}
			}
		}
		axis := trial % 2
		backbone, red := windingCycles(bonds, axis)
		want := [3]int{bits.OnesCount64(backbone), bits.OnesCount64(red), len(bonds)}
		for _, o := range []Options{
			{Input: saveImage(t, []int64{rows, columns}, voxels), Geometry: volume.Geometry{Axis: axis, Periodic: []int{0, 1}}},
			{Input: save(t, "cell.csv", []byte(text)), Network: network.Options{Windings: []string{"dx", "dy"}, Axis: axis}},
		} {
			if c := find(t, o); [3]int{int(c.BackboneBonds), int(c.RedBonds), int(c.LatticeBonds)} != want || c.Spans != (backbone != 0) {
				t.Errorf("%v round axis %d, as %s: got %+v, want %v", voxels, axis, o.Input, c, want)
			}
		}
		wrapped += min(1, want[0])
	}
	if wrapped < trials/4 || wrapped > 3*trials/4 {
		t.Errorf("%d of the %d wrap, which tries one case too little", wrapped, trials)
	}
}
