package points

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/percolate/percolate/internal/formats/delimited"
	"github.com/percolate/percolate/internal/formats/input"
	"github.com/percolate/percolate/internal/formats/table"
)

// columns count from 0, and are -1 if they are not read.
type columns struct {
	centre               []int
	size, species, frame int
	toRadius             float64
}

func (c columns) used() []int { return append([]int{c.size, c.species, c.frame}, c.centre...) }

// A header names each column, or leaves it empty.
type header []string

func coordinate(axis string) *regexp.Regexp {
	const place = `(?:pos|position|coord|cent(?:re|er|roid))`
	return table.UsualName(place + `[ ._]?` + axis + `|` + axis + `(?:[ ._]?` + place + `)?`)
}

var (
	coordinateNames = []*regexp.Regexp{coordinate("x"), coordinate("y"), coordinate("z")}
	radiusNames     = table.UsualName("radius|radii|rad|r")
	diameterNames   = table.UsualName("diameters?|diam")
	speciesNames    = table.UsualName("species|element|symbol|(?:particle[ _]|atom[ _])?type")
	frameNames      = table.UsualName("frame|time[ _]?step|step|time|t")

	likeDepth = regexp.MustCompile(`^z|[^a-z]z(?:$|[^a-z])|^.z$|depth|height|slice`)
	besideR   = table.UsualName("g|theta|phi") // r is then red, or a polar coordinate
)

func (h header) quote(columns ...int) string {
	const most = 12
	var words []string
	for _, column := range columns[:min(len(columns), most)] {
		if h[column] == "" {
			words = append(words, strconv.Itoa(column+1))
		} else {
			words = append(words, input.Quote(h[column]))
		}
	}
	if len(columns) > most {
		words = append(words, "…")
	}
	return strings.Join(words, ", ")
}

func (h header) isBlank() bool { return strings.Join(h, "") == "" }

func (h header) find(wanted, option string) (int, error) {
	names := h
	if h.isBlank() {
		names = nil
	}
	return input.FindColumn(names, len(h), delimited.Normalise(wanted), option)
}

// choose finds the columns, and starts the points. Centre has those that the format itself gives the coordinates, if any.
func (r *reader) choose(h header, centre []int) (err error) {
	c := columns{centre: centre, size: -1, species: -1, frame: -1, toRadius: 1}
	if r.Columns != nil {
		c.centre = make([]int, len(r.Columns))
		for axis, wanted := range r.Columns {
			if c.centre[axis], err = h.find(wanted, "columns"); err != nil {
				return err
			}
		}
	} else if centre == nil {
		if c.centre, err = h.findCentre(); err != nil {
			return err
		}
	}
	if err := cmp.Or(r.findSize(h, &c), r.findSpecies(h, &c)); err != nil {
		return err
	}
	used := c.used()
	for i, column := range used {
		if column >= 0 && slices.Contains(used[:i], column) {
			return input.Problemf("name each once, in {columns} and beside it", "column %s is used twice", h.quote(column))
		}
	}
	r.columns, r.points = c, Points{Centres: make([][]float64, len(c.centre))}
	return h.checkUnits(append([]int{c.size}, c.centre...))
}

func (h header) findCentre() (centre []int, err error) {
	const cure = "say which are the coordinates, as in {columns 1,2,3}, and name any column of radii in {radii}"
	if h.isBlank() && len(h) == 2 {
		return []int{0, 1}, nil
	} else if h.isBlank() {
		return nil, input.Problemf(cure, "its %s have no names, and could be x y z, x y r or more", input.Count(len(h), "column"))
	}
	for axis, names := range coordinateNames {
		switch found := table.Matching(h, names); {
		case len(found) == 1:
			centre = append(centre, found[0])
		case len(found) > 1:
			return nil, input.Problemf(cure, "each of the columns %s could be %c", h.quote(found...), "xyz"[axis])
		case axis < 2:
			return nil, input.Problemf(cure, "it has no column %c, only %s", "xyz"[axis], input.ListNames(h))
		case table.Matching(h, likeDepth) != nil:
			return nil, input.Problemf(cure, "it has no column z, but %s may be a third coordinate", h.quote(table.Matching(h, likeDepth)...))
		}
	}
	return centre, nil
}

func (r *reader) findSize(h header, c *columns) (err error) {
	const cure = "name one in {radii} or {diameters}, or give all particles one {radius}, which may be 0"
	radii, diameters := table.Matching(h, radiusNames, c.centre...), table.Matching(h, diameterNames, c.centre...)
	switch both := slices.Concat(radii, diameters); {
	case r.Radii != "":
		c.size, err = h.find(r.Radii, "radii")
	case r.Diameters != "":
		c.size, err = h.find(r.Diameters, "diameters")
		c.toRadius = 0.5
	case r.NoRadii || len(both) == 0:
	case len(both) > 1:
		return input.Problemf(cure, "each of the columns %s could give the sizes", h.quote(both...))
	case diameters != nil:
		c.size, c.toRadius = diameters[0], 0.5
	case strings.EqualFold(h[radii[0]], "r") && table.Matching(h, besideR) != nil:
		return input.Problemf(cure, "beside %s, the column %s may not be a radius", h.quote(table.Matching(h, besideR)...), h.quote(radii...))
	default:
		c.size = radii[0]
	}
	return err
}

func (r *reader) findSpecies(h header, c *columns) (err error) {
	switch found := table.Matching(h, speciesNames); {
	case !r.Species:
	case r.SpeciesColumn != "":
		c.species, err = h.find(r.SpeciesColumn, "species_column")
	case len(found) == 1:
		c.species = found[0]
	case slices.Contains(h, "species"):
		c.species = slices.Index(h, "species")
	default:
		return input.Problemf("name it in {species_column}", "it is unclear which column holds the species")
	}
	return err
}

// checkUnits refuses lengths whose names give different units.
func (h header) checkUnits(lengths []int) error {
	var units []string
	lengths = slices.DeleteFunc(lengths, func(column int) bool { return column < 0 })
	for _, column := range lengths {
		for _, names := range append([]*regexp.Regexp{radiusNames, diameterNames}, coordinateNames...) {
			if match := names.FindStringSubmatch(strings.ToLower(h[column])); match != nil && match[1]+match[2] != "" {
				units = append(units, match[1]+match[2])
			}
		}
	}
	if len(slices.Compact(units)) > 1 {
		return fmt.Errorf("the columns %s differ in their units; write all lengths in one", h.quote(lengths...))
	}
	return nil
}

// noteUnused names the columns that are not read.
func (r *reader) noteUnused(h header) {
	var unused []int
	for column := range h {
		if !slices.Contains(r.columns.used(), column) {
			unused = append(unused, column)
		}
	}
	if len(unused) == 1 {
		r.points.Notes = append(r.points.Notes, "it does not use the column "+h.quote(unused...))
	} else if unused != nil {
		r.points.Notes = append(r.points.Notes, "it does not use the columns "+h.quote(unused...))
	}
}
