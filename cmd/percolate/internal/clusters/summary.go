package clusters

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/percolate/percolate/cmd/percolate/internal/files"
	"github.com/percolate/percolate/internal/formats/input"
	"github.com/percolate/percolate/internal/results"
)

func (r *result) print(w io.Writer, o Options) error {
	counts := files.Counts(results.Clusters.Counts(r.Sample, results.Layout{Structure: o.Structure}))
	if o.JSON {
		return files.PrintCounts(w, append(counts, r.ownCounts()...), true)
	}
	if err := files.PrintCounts(w, r.forReading(counts), false); err != nil {
		return err
	}
	return r.printLargest(w)
}

// spans is what `backbone` says of the same way.
func (r *result) spans(x crossing) bool {
	l, isNetwork := r.subject.(*bondList)
	return x.clusters > 0 || isNetwork && x.way == betweenTerminals && l.Shorted
}

// ownCounts returns the JSON that the engine knows nothing of.
func (r *result) ownCounts() (counts []files.Count) {
	add := func(name string, value any) {
		text, _ := json.Marshal(value) // every number is finite
		counts = append(counts, files.Count{Name: name, Value: string(text)})
	}
	type axis struct {
		Axis              int      `json:"axis"`
		Periodic          bool     `json:"periodic"`
		Spans             bool     `json:"spans"`
		Clusters          int64    `json:"spanning_clusters"`
		Sites             int64    `json:"spanning_sites"`
		ConnectedPorosity *float64 `json:"connected_porosity,omitempty"`
	}
	m, isImage := r.subject.(*image)
	if isImage {
		add("shape", m.grid.Shape)
		add("porosity", float64(r.Structure.Lattice.NumSites())/float64(m.voxels))
	}
	axes := []axis{}
	for _, x := range r.crossings {
		if x.way == betweenTerminals {
			add("spans", r.spans(x))
			add("spanning_clusters", x.clusters)
			add("spanning_sites", x.sites)
			continue
		}
		a := axis{x.axis, x.periodic, r.spans(x), x.clusters, x.sites, nil}
		if isImage {
			a.ConnectedPorosity = new(float64(x.sites) / float64(m.voxels))
		}
		axes = append(axes, a)
	}
	add("axes", axes)
	return counts
}

// forReading gives sizes their shares, and says in words which ways are crossed.
func (r *result) forReading(counts []files.Count) []files.Count {
	counts = slices.DeleteFunc(counts, func(c files.Count) bool {
		return slices.Contains([]string{"sum_squares", "sum_fourths", "wrapped"}, c.Name)
	})
	sizes := map[string]int64{"largest_cluster": r.Clusters.Largest, "second_cluster": r.Clusters.Second}
	for i, c := range counts {
		if sites := sizes[c.Name]; sites > 0 {
			counts[i].Value += " (" + r.share(sites) + " of the sites)"
		}
	}
	for _, x := range r.crossings {
		name, verb := fmt.Sprint("axis ", x.axis), "spanned"
		if x.periodic {
			verb = "wrapped"
		} else if x.way == betweenTerminals {
			name = "source to target"
		}
		switch {
		case x.clusters > 0:
			verb += " by " + input.Count(x.clusters, "cluster") + " (" + r.share(x.sites) + " of the sites)"
		case r.spans(x):
			verb += " only by a direct bond"
		default:
			verb = "not " + verb
		}
		counts = append(counts, files.Count{Name: name, Value: verb})
	}
	return counts
}

func (r *result) printLargest(w io.Writer) error {
	if r.largest == nil {
		return nil
	}
	sided := slices.ContainsFunc(r.crossings, func(x crossing) bool { return !x.periodic })
	periodic := slices.ContainsFunc(r.crossings, func(x crossing) bool { return x.periodic })
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	row := func(start, wraps, touches string) {
		if periodic {
			start += "\t" + cmp.Or(wraps, "-")
		}
		if sided {
			start += "\t" + cmp.Or(touches, "-")
		}
		fmt.Fprintln(table, start)
	}
	row("\ncluster\tsites\tshare", "wraps", "touches")
	for _, c := range r.largest {
		var wraps, touches []string
		for _, x := range r.crossings {
			if x.periodic && c.crosses(x.way) {
				wraps = append(wraps, strconv.Itoa(x.axis))
			}
			for side := range 2 {
				if c.touches(x.way, side) {
					touches = append(touches, x.sideName(side))
				}
			}
		}
		row(fmt.Sprintf("%d\t%d\t%s", c.label, c.Sites, r.share(c.Sites)), strings.Join(wraps, " "), strings.Join(touches, " "))
	}
	return table.Flush()
}

func (r *result) share(sites int64) string { return percent(sites, r.Structure.Lattice.NumSites()) }

// percent has three digits, or as many more as keep a part from looking like the whole.
func percent(part, whole int64) string {
	for digits := 3; ; digits++ {
		if text := fmt.Sprintf("%.*g%%", digits, 100*float64(part)/float64(whole)); text != "100%" || part == whole {
			return text
		}
	}
}
