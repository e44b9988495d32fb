package scene

import (
	"fmt"
	"iter"
	"slices"
	"strconv"
	"strings"

	"github.com/percolate/percolate/core"
	"github.com/percolate/percolate/internal/results"
	"github.com/percolate/percolate/internal/structure"
)

// A census is the clusters that a scene shows, in place of roles.
type census struct {
	*core.Clusters
	leaders     []results.Numbered // the largest, which have colours of their own
	onlyLargest bool
	first       int64 // what VTK calls cluster 0
}

// OfClusters returns the scene of a sample of the clusters engine, or of its largest cluster alone.
func OfClusters(engine string, s *results.Sample, onlyLargest bool) Scene {
	c := &census{Clusters: s.Clusters, onlyLargest: onlyLargest}
	if onlyLargest {
		c.leaders = results.Largest(s.Clusters, 1)
	} else {
		c.leaders = slices.DeleteFunc(results.Largest(s.Clusters, len(leaderColors)), func(l results.Numbered) bool { return l.Sites == 1 })
	}
	return Scene{
		Structure: s.Structure, clusters: c, continuous: isMedium(s.Structure),
		Caption: fmt.Sprintf("%s, L = %d, sample %d, p = %.12g%s", engine, s.L, s.Index, s.P, wrapping(s.Structure, c.Wrapped)),
		Bonds: func(yield func(core.ClusterBond) bool) {
			for b := range c.Bonds() {
				if (!onlyLargest || c.shows(c.Of(b.U))) && !yield(core.ClusterBond{Bond: b}) {
					return
				}
			}
		},
	}
}

// OfLabels is OfClusters for a user's file, whose clusters count from 1.
func OfLabels(caption string, placed *structure.Structure, c *core.Clusters) Scene {
	s := OfClusters("", &results.Sample{Structure: placed, Clusters: c}, false)
	s.Caption, s.clusters.first = caption+wrapping(placed, c.Wrapped), 1
	return s
}

func (c *census) shows(cluster int64) bool { return !c.onlyLargest || cluster == c.leaders[0].Number }

func (c *census) components() []core.Component {
	all := make([]core.Component, c.Count)
	for number, cluster := range c.Each() {
		all[number] = cluster
	}
	return all
}

// fields gives each site its cluster's row of the table clusters.
func (c *census) fields(all []core.Component) []Field {
	return []Field{
		{"cluster", func(site int64) float64 { return float64(c.first + c.Of(site)) }},
		{"sites", func(site int64) float64 { return float64(all[c.Of(site)].Sites) }},
		{"wrapped", func(site int64) float64 { return float64(all[c.Of(site)].Wrapped) }},
	}
}

// eachSite yields the sites that are shown, with their clusters, until the context ends.
func (s *space) eachSite() iter.Seq2[int64, int64] {
	return func(yield func(site, cluster int64) bool) {
		seen := 0
		for site, cluster := range s.clusters.Sites() {
			if seen++; seen%4096 == 0 && s.ctx.Err() != nil || s.clusters.shows(cluster) && !yield(site, cluster) {
				return
			}
		}
	}
}

// wrapping ends a caption. It denies only those windings that the lattice gives.
func wrapping(s *structure.Structure, wrapped uint32) string {
	var known uint32
	if s.Cell != nil {
		for axis, periodic := range s.Cell.Periodic {
			if periodic {
				known |= 1 << axis
			}
		}
	} else if s.Graph.Winding != nil {
		known = 1<<(1+len(s.Graph.SideWindings)) - 1
	}
	switch {
	case wrapped != 0:
		return ": it wraps round " + axesOf(wrapped, "and")
	case known != 0:
		return ": it does not wrap round " + axesOf(known, "or")
	}
	return ""
}

// axesOf spells the axes whose bits are set.
func axesOf(bits uint32, conjunction string) string {
	var axes []string
	for axis := range structure.MaxAxes {
		if bits>>axis&1 != 0 {
			axes = append(axes, strconv.Itoa(axis))
		}
	}
	last := len(axes) - 1
	noun := map[string]string{"and": "axes ", "or": "axis "}[conjunction]
	if last == 0 {
		return "axis " + axes[0]
	}
	return noun + strings.Join(axes[:last], ", ") + " " + conjunction + " " + axes[last]
}
