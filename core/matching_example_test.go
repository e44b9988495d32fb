package core_test

import (
	"fmt"
	"log"

	"github.com/percolate/percolate/core"
)

// A chain from site 0 to site 3 gains a side branch, which then closes a loop.
func ExampleMatching() {
	m, err := core.NewMatching(6)
	if err != nil {
		log.Fatal(err)
	}
	var s *core.Sample
	for _, bond := range [][2]int64{{0, 1}, {1, 2}, {2, 3}, {1, 4}, {4, 5}, {4, 2}} {
		if err := m.AddBond(bond[0], bond[1]); err != nil {
			log.Fatal(err)
		}
		if s, err = m.Between(0, 3); err != nil {
			log.Fatal(err)
		}
		if s.Spans {
			fmt.Printf("after %v: %d red, %d in blobs, %d dangling\n", bond, s.RedBonds, s.BlobBonds, s.DanglingBonds)
		}
	}
	for bond := range s.Bonds(core.Cluster) {
		fmt.Println(bond.U, bond.V, bond.Role)
	}
	// Output:
	// after [2 3]: 3 red, 0 in blobs, 0 dangling
	// after [1 4]: 3 red, 0 in blobs, 1 dangling
	// after [4 5]: 3 red, 0 in blobs, 2 dangling
	// after [4 2]: 2 red, 3 in blobs, 1 dangling
	// 0 1 red
	// 1 2 blob
	// 2 3 red
	// 1 4 blob
	// 4 5 dangling
	// 4 2 blob
}
