package lattices

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/percolate/percolate/internal/formats/input"
	"github.com/percolate/percolate/internal/formats/points"
	"github.com/percolate/percolate/internal/formats/table"
	"github.com/percolate/percolate/internal/plugin/protocol"
	"github.com/percolate/percolate/plugins/sdk"
)

type particlesParams struct {
	File          sdk.File                 `param:"file" help:"the centres, in 2D or 3D: plain or extended XYZ, or a table (text, CSV, Parquet, Arrow, npy, npz or MATLAB)"`
	Cutoff        *float64                 `param:"cutoff" min:"-1e100" max:"1e100" help:"particles at most this far apart are joined: their centres or, with radii, their surfaces. By default 0 or, with weights, the first of …1, 1.25, 1.6, 2… above the threshold, unless 0 spans. It bounds a p that is a distance"`
	Weights       string                   `param:"weights" optional:"true" choices:"distance" help:"occupy bonds in order of distance instead of at random, so that threshold and p are distances"`
	Dilution      sdk.Dilution             `param:"dilution" optional:"true" choices:"site,bond" help:"what is occupied: sites by default, and bonds with weights"`
	Radius        sdk.OneOrList[float64]   `param:"radius" optional:"true" min:"0" max:"1e100" help:"one for all particles, or one for each of species, instead of any in the file"`
	Radii         string                   `param:"radii" optional:"true" help:"the column of radii, by name or by number from 1, unless it has a name like radius or r"`
	Diameters     string                   `param:"diameters" optional:"true" help:"a column of diameters instead, unless it has a name like diameter"`
	Species       sdk.OneOrList[string]    `param:"species" optional:"true" help:"the species to keep; all by default"`
	SpeciesColumn string                   `param:"species_column" optional:"true" help:"their column, unless it has a name like species or type"`
	Box           []sdk.OneOrList[float64] `param:"box" optional:"true" min:"-1e100" max:"1e100" help:"its sides, from the origin, or its low and high corners; the file's own by default, or else the least that holds the centres"`
	Periodic      []string                 `param:"periodic" optional:"true" help:"the axes whose opposite sides are joined; by default the file's own or, under wrap, all"`
	Axis          string                   `param:"axis" default:"x" help:"x, y or z, or 0, 1 or 2: the axis between the bars, or that a cycle must wind round. It is the lattice's axis 0, and the others follow in their order"`
	Terminals     string                   `param:"terminals" default:"auto" choices:"auto,bars,wrap,none" help:"what a cluster must join; auto is wrap if axis is periodic, and otherwise bars"`
	Columns       []string                 `param:"columns" optional:"true" help:"the two or three coordinates' columns, unless they have names like x, y and z; two make XYZ 2D"`
	Frame         string                   `param:"frame" optional:"true" help:"the one to read from a file of several: its number from 0, last in XYZ, or all to take a table's rows together. In a table it is a value of a column such as frame or time, or else counts the parts that comments, headers or two blank lines set apart"`
	Delimiter     string                   `param:"delimiter" default:"auto" help:"comma, semicolon, tab, space or one character"`
	Header        string                   `param:"header" default:"auto" choices:"auto,yes,no" help:"whether the first row names the columns"`
	Skip          int                      `param:"skip" default:"0" min:"0" help:"lines to ignore at the start of a table"`
	Comments      string                   `param:"comments" default:"auto" help:"the text that starts a comment, or none"`
	Array         string                   `param:"array" optional:"true" help:"the array to read from an npz or a MATLAB file"`
}

var particles = sdk.Lattice[particlesParams]{
	Name: "particles",
	Help: `Your own points or spheres, joined where they are near, and diluted at random or filled in order of distance. Its size L is their number.

Extended XYZ gives the box by Lattice, Origin and pbc, and may have a radius or diameter among its Properties.
A centre outside the box is folded in along a periodic axis, and terminals = "bars" cuts a periodic file open along axis.
Distances are rounded to 13 digits of the largest length, so a crystal's shells tie exactly unless its file rounds them.
Every bond is a unit resistor, with the value distance. Site i is the file's particle i, from 0, unless species leaves some out:
then its label has that number. Positions count from the box's low corner, with axis first.`,
	Version: 1,
	Plan: func(p particlesParams) (sdk.LatticePlan, error) {
		plan, err := planParticles(p)
		return plan, fileProblem(err)
	},
}

func (p particlesParams) check() error {
	switch radii := len(p.Radius.Values); {
	case p.Weights != "" && p.Dilution == sdk.SiteDilution:
		return problem("weights", `remove it, or use dilution = "bond"`, "distances belong to bonds, but sites are diluted")
	case p.Weights != "" && p.Cutoff == nil && p.Terminals == string(sdk.None):
		return problem("cutoff", "give one as large as the largest p", "without terminals nothing spans, so no cutoff can be found")
	case p.Radius.Values != nil && p.Radii+p.Diameters != "":
		return problem("radius", "remove one of them", "both radius and a column give the sizes")
	case p.Species.Values != nil && len(p.Species.Values) == 0:
		return problem("species", "list one, or remove it", "the list is empty")
	case p.Species.Values == nil && p.SpeciesColumn != "":
		return problem("species_column", "list those to keep in species, or remove it", "it has no meaning without species")
	case p.Radius.Values != nil && radii != 1 && (radii == 0 || radii != len(p.Species.Values)):
		return problem("radius", "give one radius, or one for each entry of species", "there are %d radii for %d species", radii, len(p.Species.Values))
	}
	return nil
}

func planParticles(p particlesParams) (plan sdk.LatticePlan, err error) {
	if err := p.check(); err != nil {
		return plan, err
	}
	ctx := context.Background()
	file, err := input.Open(ctx, string(p.File))
	if err != nil {
		return plan, err
	}
	defer file.Close()
	read, err := points.Read(ctx, file, points.Options{
		Options: table.Options{Delimiter: p.Delimiter, Header: p.Header, Comments: p.Comments, Skip: p.Skip, Array: p.Array},
		Columns: p.Columns, Radii: p.Radii, Diameters: p.Diameters, NoRadii: p.Radius.Values != nil,
		Species: p.Species.Values != nil, SpeciesColumn: p.SpeciesColumn, Frame: p.Frame,
	})
	if err != nil {
		return plan, err
	}
	rows, err := p.choose(read)
	if err != nil {
		return plan, err
	}
	c, err := p.place(read, rows)
	if err != nil {
		return plan, err
	}
	g, cutoff, err := c.connect(ctx, p.Cutoff, p.Weights != "", file.Memory)
	if err != nil {
		return plan, err
	}
	plan = sdk.LatticePlan{
		Sizes:     []sdk.Size{{L: g.Sites, Sites: g.Sites, Bonds: int64(len(g.U))}},
		Dimension: len(c.axes), Dilution: cmp.Or(p.Dilution, sdk.SiteDilution), Terminals: c.terminals,
		Positions: true, Bodies: true, Labels: rows != nil, SiteValues: []string{protocol.Radius}, BondValues: []string{distanceValue},
		Notes: append(read.Notes, c.notes...),
		Graph: func(context.Context, int64) (sdk.Graph, error) { return g, nil },
	}
	for _, row := range rows {
		g.Labels = append(g.Labels, strconv.Itoa(row))
	}
	if c.terminals != sdk.Bars {
		plan.Windings = plan.Dimension
	}
	if p.Weights != "" {
		plan.Dilution, plan.MaxP = sdk.BondDilution, cmp.Or(cutoff, c.grain) // a MaxP of 0 is no limit, and no distance lies between the two
		plan.Weights = func(context.Context, sdk.Draw) ([]float64, error) { return g.BondValues[distanceValue], nil }
	}
	plan.Canonical = c.canonical(read, g.Labels)
	plan.Canonical["cutoff"], plan.Canonical["dilution"] = cutoff, plan.Dilution
	return plan, nil
}

// choose keeps the particles of the wanted species, and gives them their radii. It returns their rows, unless it keeps all.
func (p particlesParams) choose(read *points.Points) (rows []int, err error) {
	count := len(read.Centres[0])
	if p.Radius.Values != nil {
		read.Radii = slices.Repeat(p.Radius.Values[:1], count)
	} else if read.Radii == nil {
		read.Radii = make([]float64, count)
	}
	if p.Species.Values == nil {
		return nil, nil
	}
	wanted, others := map[string]int{}, map[string]bool{}
	for i, name := range p.Species.Values {
		name = points.Species(name)
		if _, twice := wanted[name]; twice {
			return nil, problem("species", "list each once", "%q comes twice", name)
		} else if !slices.Contains(read.Species, name) {
			return nil, problem("species", "change it", "no particle is of species %q; the file has %s", p.Species.Values[i], input.ListNames(slices.Compact(slices.Sorted(slices.Values(read.Species)))))
		}
		wanted[name] = i
	}
	for row, name := range read.Species {
		if i, kept := wanted[name]; !kept {
			others[name] = true
		} else if rows = append(rows, row); len(p.Radius.Values) > 1 {
			read.Radii[row] = p.Radius.Values[i]
		}
	}
	if len(rows) == count {
		return nil, nil
	}
	read.Notes = append(read.Notes, fmt.Sprintf("it leaves out %s, of species %s", input.Count(count-len(rows), "particle"), input.ListNames(slices.Sorted(maps.Keys(others)))))
	for axis, all := range read.Centres {
		read.Centres[axis] = pick(all, rows)
	}
	read.Radii = pick(read.Radii, rows)
	return rows, nil
}

func pick(values []float64, indices []int) []float64 {
	picked := make([]float64, len(indices))
	for i, index := range indices {
		picked[i] = values[index]
	}
	return picked
}

// canonical makes the particles themselves the physics, however they were written and chosen.
func (c *cloud) canonical(read *points.Points, labels []string) map[string]any {
	hash := sha256.New()
	fmt.Fprintln(hash, strings.Join(labels, " "))
	for _, values := range append([][]float64{read.Radii}, read.Centres...) {
		_ = binary.Write(hash, binary.LittleEndian, values) // a hash takes anything
	}
	values := map[string]any{"file": fmt.Sprintf("%x", hash.Sum(nil)), "box": c.corners, "axis": axisNames[c.axes[0]], "terminals": c.terminals}
	periodic := []string{}
	for axis := range c.axes {
		if c.Periodic[slices.Index(c.axes, axis)] {
			periodic = append(periodic, axisNames[axis])
		}
	}
	values["periodic"] = periodic
	for _, name := range []string{"radius", "radii", "diameters", "species", "species_column", "columns", "frame", "delimiter", "header", "skip", "comments", "array"} {
		values[name] = nil
	}
	if radius := slices.Max(c.Radii); radius > 0 && radius == slices.Min(c.Radii) { // so that a change of it is named
		values["radius"] = radius
	}
	return values
}
