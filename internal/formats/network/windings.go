package network

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/percolate/percolate/internal/formats/delimited"
	"github.com/percolate/percolate/internal/formats/input"
	"github.com/percolate/percolate/internal/structure"
)

// A periodic network has a column for each axis, which says how many cells lie
// between a bond's first end and the image of the second that it reaches.

const (
	maxWinding      = 127 // the engine's
	bytesPerWinding = 12
)

// checkWindings also counts the axis from the first.
func (o *Options) checkWindings() error {
	axes := len(o.Windings)
	switch {
	case o.Windings == nil && o.Terminals == wrap:
		return input.Problemf("name the columns of its cell offsets, as in {windings dx,dy,dz}", "a network can wrap only if its bonds say where they leave the cell")
	case o.Windings == nil:
		return nil
	case axes == 0 || axes > structure.MaxAxes:
		return input.Problemf("name one for each axis, as in {windings dx,dy,dz}", "there can be 1 to %d columns of offsets, not %d", structure.MaxAxes, axes)
	case o.Axis < -axes || o.Axis >= axes:
		return input.Problemf("{axis} counts the columns of {windings} from 0", "there is no axis %d among %s of offsets", o.Axis, input.Count(axes, "column"))
	}
	o.Axis = (o.Axis + axes) % axes
	return nil
}

// Axis returns the one of the windings that a cycle must wind round.
func (n *Network) Axis() int { return n.options.Axis }

// findWindings returns their columns.
func (n *Network) findWindings(names []string, width int) (found []int, err error) {
	for _, wanted := range n.options.Windings {
		column, err := input.FindColumn(names, width, wanted, "windings")
		if err != nil {
			return nil, err
		}
		if slices.Contains(found, column) {
			return nil, input.Problemf("give {windings} one column for each axis", "column %d is named twice", column+1)
		}
		found = append(found, column)
	}
	if found != nil {
		n.Windings = make([][]int32, len(found))
	}
	return found, nil
}

// addWinding gives the latest bond its offset along an axis. Text returns that as the file has it.
func (n *Network) addWinding(axis int, offset int64, whole bool, text func() string) error {
	switch {
	case !whole:
		return input.Problemf("mend the row, with 0 for a bond within one cell, or check {windings}", "the offset along axis %d, %s, is not a whole number", axis, input.Quote(text()))
	case offset < -maxWinding || offset > maxWinding:
		return input.Problemf("check that {windings} names columns that count cells", "the offset along axis %d, %s, is beyond the limit of %d", axis, input.Quote(text()), maxWinding)
	}
	n.Windings[axis] = append(doubled(n.Windings[axis]), int32(offset))
	return nil
}

func (n *Network) parseWindings(c columns, fields [][]byte) error {
	for axis, column := range c.windings {
		field := delimited.Trim(fields[column])
		offset, form := delimited.ParseWhole(field)
		if err := n.addWinding(axis, offset, form.IsExact(), func() string { return string(field) }); err != nil {
			return err
		}
	}
	return nil
}

type offsets [structure.MaxAxes]int8

// offsetsOf returns a bond's, taken in a direction that does not depend on the order of its ends.
func (n *Network) offsetsOf(bond int) offsets {
	var forth, back offsets
	for axis, column := range n.Windings {
		forth[axis], back[axis] = int8(column[bond]), int8(-column[bond])
	}
	if u, v := n.U[bond], n.V[bond]; u > v || u == v && slices.Compare(forth[:], back[:]) < 0 {
		return back
	}
	return forth
}

// partByOffsets narrows the result of firsts to the bonds that also reach the same image.
func (n *Network) partByOffsets(firsts []int32) {
	type image struct {
		ends int32
		offsets
	}
	others := map[image]int32{}
	for bond, first := range firsts {
		if int(first) == bond {
			continue
		}
		key := image{first, n.offsetsOf(bond)}
		if key.offsets == n.offsetsOf(int(first)) {
			continue
		}
		if _, seen := others[key]; !seen {
			others[key] = int32(bond)
		}
		firsts[bond] = others[key]
	}
}

// offsetName matches dx, n1, shift_a, image[0] and their like, once they are tokens.
var offsetName = regexp.MustCompile(`^(?:[dinst] ?[xyz]|[dn] ?[abc]|(?:.* )?(?:offsets?|shifts?|j?images?|windings?|wraps?|pbc)(?: ?[xyzabc0-3])?)$`)

// holdsOffsets reports whether some rows of a column are whole, with 0 among them.
// Unless it is named as offsets are, they must be the few values that nearly all offsets have.
func holdsOffsets(rows int, named bool, at func(row int) (int64, bool)) bool {
	zero, most := false, int64(2)
	if named {
		most = maxWinding
	}
	for row := range rows {
		value, whole := at(row)
		if !whole || value < -most || value > most {
			return false
		}
		zero = zero || value == 0
	}
	return zero
}

// noteOffsets looks for offsets that were not asked for: columns whose values likely accepts, and which are named
// as offsets, or follow the ends and have no names. One such alone may be any flag.
// A study between terminals is spared the note, which it would repeat on every run.
func (n *Network) noteOffsets(c columns, width int, likely func(column int, named bool) bool) {
	if n.options.NoWindings || n.options.Strict && n.options.namesTerminals() {
		return
	}
	var found, labels []string
	named := false
	for column := range width {
		if column == c.u || column == c.v || c.holdsValues(column) {
			continue
		}
		name := strconv.Itoa(column + 1)
		if column < len(c.names) && c.names[column] != "" && !delimited.IsWhole(c.names[column]) {
			name = c.names[column]
		}
		byName := offsetName.MatchString(strings.Join(tokens(name), " "))
		if (byName || delimited.IsWhole(name) && column > min(c.u, c.v)) && likely(column, byName) {
			found, labels, named = append(found, name), append(labels, c.label(column)), named || byName
		}
	}
	if found == nil || len(found) == 1 && !named && c.windings == nil || len(found) > structure.MaxAxes {
		return
	}
	if named {
		slices.Sort(found) // x before y
	}
	list := strings.Join(slices.Concat(n.options.Windings, found), ",")
	n.advise("if it is periodic, say {windings "+list+"}",
		"it may have cell offsets (%s: %s), without which a bond that leaves the cell is like any other", input.Count(len(labels), "column"), strings.Join(labels, ", "))
}

// checkImages refuses what the engine cannot follow under wrap.
func (n *Network) checkImages(c Circuit) error {
	for bond, offset := range c.Windings[0] {
		if offset != 0 && c.U[bond] == c.V[bond] {
			cure := "list a cell that is repeated along that axis of {windings}, until the two are different nodes"
			if n.options.Strict { // as a pipeline is
				cure += "; the clusters engine takes it as it is under {terminals none}"
			}
			return input.Problemf(cure,
				"the node %s is bonded to its own image, at the offset %d along axis %d, so it wraps by itself",
				input.Quote(n.ID(c.Nodes[c.U[bond]])), offset, n.options.Axis)
		}
	}
	return nil
}
