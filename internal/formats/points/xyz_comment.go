package points

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/percolate/percolate/internal/formats/delimited"
	"github.com/percolate/percolate/internal/formats/input"
)

const mostColumns = 10_000

// A comment is what the second line of extended XYZ says. Each part is nil if it is silent.
type comment struct {
	header        header
	centre        []int
	origin, sides []float64
	periodic      []bool
}

const quoted = `"(?:[^"\\]|\\.)*"`

var pairs = regexp.MustCompile(`(` + quoted + `|[^\s="]+)\s*=\s*(` + quoted + `|'[^']*'|\{[^}]*\}|\[(?:[^\[\]]|\[[^\]]*\])*\]|\S*)`)

func parseComment(line string) (c comment, err error) {
	seen := map[string]bool{}
	for _, pair := range pairs.FindAllStringSubmatch(line, -1) {
		key := strings.Trim(pair[1], `"`)
		items := strings.FieldsFunc(pair[2], func(r rune) bool { return strings.ContainsRune(" \t,\"'{}[]", r) })
		name := strings.ToLower(key)
		switch {
		case name == "properties":
			err = c.parseProperties(strings.Join(items, " "))
		case name == "pbc":
			err = c.parsePeriodic(items)
		case name == "lattice" && (len(items) > 1 || key == "Lattice"): // "fcc, lattice = 4.05" is a mere comment
			err = c.parseLattice(items)
		case name == "origin" && len(items) > 1:
			c.origin, err = parseLengths(items, 3)
		default:
			continue
		}
		if err == nil && seen[name] {
			err = errors.New("it comes twice")
		}
		if seen[name] = true; err != nil {
			return c, fmt.Errorf("%s=%s: %w", key, input.Quote(strings.Trim(pair[2], `"`)), err)
		}
	}
	if c.sides == nil && strings.Contains(line, `Lattice="`) {
		return c, errors.New("the key Lattice is joined to other text; put a space before it")
	}
	if c.origin == nil {
		c.origin = make([]float64, 3)
	}
	if c.sides != nil && c.periodic == nil {
		c.periodic = []bool{c.sides[0] > 0, c.sides[1] > 0, c.sides[2] > 0}
	}
	return c, nil
}

// parseProperties names the columns. Those of a vector are like force_1, but for the position's x, y and z.
func (c *comment) parseProperties(text string) error {
	for property := range slices.Chunk(strings.Split(text, ":"), 3) {
		if len(property) < 3 || len(property[1]) != 1 || !strings.ContainsAny(property[1], "SRILsril") {
			return errors.New("each property needs a name, a type and a count, as in pos:R:3")
		}
		name, first := property[0], len(c.header)
		count, err := strconv.Atoi(property[2])
		switch isCentre := slices.Contains([]string{"pos", "position", "positions"}, strings.ToLower(name)); {
		case err != nil || count < 1 || count > mostColumns-first:
			return fmt.Errorf("%s cannot have %s columns; there may be %d in all", input.Quote(name), input.Quote(property[2]), mostColumns)
		case isCentre && c.centre == nil && (count == 2 || count == 3):
			c.header, c.centre = append(c.header, []string{"x", "y", "z"}[:count]...), []int{first, first + 1, first + 2}[:count]
		case count == 1:
			c.header = append(c.header, name)
		default:
			for i := range count {
				c.header = append(c.header, fmt.Sprint(name, "_", i+1))
			}
		}
	}
	return nil
}

func (c *comment) parsePeriodic(items []string) error {
	if len(items) == 1 {
		items = slices.Repeat(items, 3)
	}
	for _, item := range items {
		periodic, err := strconv.ParseBool(item)
		if err != nil || len(items) != 3 {
			break
		}
		c.periodic = append(c.periodic, periodic)
	}
	if len(c.periodic) != 3 {
		return errors.New("it needs T or F for each of three axes")
	}
	return nil
}

func (c *comment) parseLattice(items []string) error {
	vectors, err := parseLengths(items, 9)
	if err != nil {
		return err
	}
	c.sides = []float64{vectors[0], vectors[4], vectors[8]}
	for i, x := range vectors {
		const rounding = 1e-14 // of a right angle's cosine
		if side := c.sides[i/3]; side < 0 || i%4 != 0 && math.Abs(x) > rounding*side {
			return errors.New("the cell is sheared or turned, which is not read; save a supercell whose vectors point along x, y and z")
		}
	}
	return nil
}

func parseLengths(items []string, count int) (lengths []float64, err error) {
	if len(items) != count {
		return nil, fmt.Errorf("it needs %d numbers with decimal points, in quotes", count)
	}
	for _, item := range items {
		x, err := (&delimited.Decimals{Quantity: "value"}).Parse([]byte(item))
		if err != nil || !(math.Abs(x) <= MaxLength) {
			return nil, fmt.Errorf("%s is no length", input.Quote(item))
		}
		lengths = append(lengths, x)
	}
	return lengths, nil
}
