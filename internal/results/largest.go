package results

import (
	"cmp"
	"slices"

	"github.com/percolate/percolate/core"
)

// Numbered is a cluster with its number.
type Numbered struct {
	Number int64
	core.Component
}

// Largest returns the few largest clusters, by falling size and then by number.
func Largest(c *core.Clusters, few int) (largest []Numbered) {
	for number, cluster := range c.Each() {
		if len(largest) < few || cluster.Sites > largest[few-1].Sites {
			largest = append(largest[:min(len(largest), few-1)], Numbered{number, cluster})
			slices.SortStableFunc(largest, func(a, b Numbered) int { return cmp.Compare(b.Sites, a.Sites) })
		}
	}
	return largest
}
