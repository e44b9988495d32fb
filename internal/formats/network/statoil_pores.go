package network

import (
	"context"
	"fmt"
	"math"

	"github.com/percolate/percolate/internal/formats/delimited"
	"github.com/percolate/percolate/internal/formats/input"
)

// pores is a Statoil network's node1.
type pores struct {
	path    string
	box     [3]float64   // the flow is along its first side
	places  [][3]float64 // by pore, less 1
	throats []contact
}

// A contact is a throat that a pore lists.
type contact struct{ pore, throat int32 }

func mismatch(cause string, args ...any) error {
	return fmt.Errorf("%s; the files must be those of one network, whole", fmt.Sprintf(cause, args...))
}

// checkNumber checks that a row starts with its own number, by which the other files know it.
func checkNumber(fields [][]byte, noun string, number int) error {
	if value, form := delimited.ParseWhole(fields[0]); !form.IsExact() || value != int64(number) {
		return fmt.Errorf("it starts with %s, where %s %d is due", input.Quote(fields[0]), noun, number)
	}
	return nil
}

// measures reads finite numbers, which have these names.
func (r *fixedRows) measures(fields [][]byte, least float64, names ...string) (values [3]float64, err error) {
	for i, name := range names {
		r.Quantity = name
		if values[i], err = r.Parse(fields[i]); err != nil {
			return values, err
		}
		if math.IsNaN(values[i]) || math.IsInf(values[i], 0) {
			return values, fmt.Errorf("the %s is %v, but must be finite", name, values[i])
		} else if values[i] < least {
			return values, fmt.Errorf("the %s is %v, but cannot be negative", name, values[i])
		}
	}
	return values, nil
}

// numberPores makes every pore of node1 a node, in their order.
func (n *Network) numberPores(ctx context.Context, node1 string) (err error) {
	if n.pores, err = n.readPores(ctx, node1); err != nil {
		return err
	}
	n.ids.smallLimit = max(n.ids.smallLimit, int64(len(n.pores.places))+1)
	for pore := range n.pores.places {
		n.ids.number(int64(pore) + 1)
	}
	return nil
}

func (n *Network) readPores(ctx context.Context, path string) (*pores, error) {
	p := &pores{path: path}
	return p, n.readOther(ctx, path, func(rows *fixedRows) error {
		const header = "the number of pores and the three sides of their box"
		fields, err := rows.row(4, header)
		if err != nil {
			return err
		} else if fields == nil {
			return fmt.Errorf("it ends before %s", header)
		}
		count, err := rows.integer(fields[0], 0, maxCount-2)
		if err != nil {
			return err
		}
		if p.box, err = rows.measures(fields[1:], 0, "side", "side", "side"); err == nil && !(p.shape() > 1e-100 && p.shape() < 1e100) {
			err = fmt.Errorf("a box of %v × %v × %v has no length or no cross-section", p.box[0], p.box[1], p.box[2])
		}
		if err == nil {
			err = n.file.Afford("its pores", 2*float64(rows.size)+2*bytesPerNode*float64(min(count, rows.size)))
		}
		if err != nil {
			return line(rows.Number).wrap(err)
		}
		return rows.each(count, 0, "", func(fields [][]byte) error { return line(rows.Number).wrap(p.add(rows, fields)) })
	})
}

// add reads a pore: its number, its position, the number of its throats, as many
// neighbours, two marks for the reservoirs, and the throats.
func (p *pores) add(rows *fixedRows, fields [][]byte) error {
	const fixed = 7
	var throats int64
	if len(fields) >= fixed {
		throats, _ = delimited.ParseWhole(fields[4])
	}
	if throats < 0 || throats > maxCount || int64(len(fields)) != fixed+2*throats {
		return fmt.Errorf("%s is not a pore's number, position, number of throats, neighbours, two marks and throats", input.Quote(rows.Text))
	}
	if err := checkNumber(fields, "pore", len(p.places)+1); err != nil {
		return err
	}
	place, err := rows.measures(fields[1:], math.Inf(-1), "position", "position", "position")
	if err != nil {
		return err
	}
	p.places = append(p.places, place)
	for _, field := range fields[fixed+throats:] {
		throat, form := delimited.ParseWhole(field)
		if !form.IsExact() || throat < 1 || throat > maxCount {
			return fmt.Errorf("%s is not a throat's number", input.Quote(field))
		}
		p.throats = append(p.throats, contact{int32(len(p.places)), int32(throat)})
	}
	return nil
}

// shape is the box's length over its cross-section.
func (p *pores) shape() float64 { return p.box[0] / (p.box[1] * p.box[2]) }

// check compares the pores with the throats of link1.
func (p *pores) check(n *Network) error {
	ids := n.ids.values
	listed := make([]bool, 2*len(n.U))
	for _, c := range p.throats {
		i, pore := int(c.throat-1), int64(c.pore)
		if i >= len(n.U) || ids[n.U[i]] != pore && ids[n.V[i]] != pore {
			return input.At(p.path, mismatch("pore %d lists throat %d, which in link1 does not touch it", pore, c.throat))
		}
		listed[2*i], listed[2*i+1] = listed[2*i] || ids[n.U[i]] == pore, listed[2*i+1] || ids[n.V[i]] == pore
	}
	for i, u := range n.U {
		for side, node := range [2]int32{u, n.V[i]} {
			if ids[node] > outlet && !listed[2*i+side] {
				return input.At(p.path, mismatch("in link1 throat %d touches pore %d, which does not list it", i+1, ids[node]))
			}
		}
	}
	p.throats = nil
	return nil
}

// Positions returns those of some nodes, by axis, or nil if the files give none.
// A reservoir is in the middle of its face of the box.
func (n *Network) Positions(nodes []int32) [][]float64 {
	p := n.pores
	if p == nil {
		return nil
	}
	positions := make([][]float64, len(p.box))
	for _, node := range nodes {
		place := [3]float64{0, p.box[1] / 2, p.box[2] / 2}
		if id := n.ids.values[node]; id == outlet {
			place[0] = p.box[0]
		} else if id != inlet {
			place = p.places[id-1]
		}
		for axis, x := range place {
			positions[axis] = append(positions[axis], x)
		}
	}
	return positions
}

// Sides returns those of the box that holds the positions, or nil.
func (n *Network) Sides() []float64 {
	if n.pores == nil {
		return nil
	}
	return n.pores.box[:]
}

// BetweenReservoirs reports whether a circuit's terminals are those of a Statoil network, and nothing else.
func (n *Network) BetweenReservoirs(c Circuit) bool {
	return n.reservoirs && len(c.Source) == 1 && len(c.Target) == 1 && max(c.Source[0], c.Target[0]) == 1
}
