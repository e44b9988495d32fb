package network

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/percolate/percolate/internal/formats/delimited"
	"github.com/percolate/percolate/internal/formats/input"
)

// ductConductivity is the flow through a duct under a unit gradient of pressure, at unit
// viscosity: k·A²·G, for the shape factor G and the area A = r²/4G. K is that of
// a triangle, a square or a circle, whichever can have that shape factor.
func ductConductivity(radius, shape float64) float64 {
	k := 0.5
	if shape <= math.Sqrt(3)/36 {
		k = 0.6
	} else if shape < 0.07 {
		k = 0.5623
	}
	area := radius * radius / (4 * shape)
	return k * area * area * shape
}

// duct reads a radius and a shape factor, and returns their conductivity.
func (r *fixedRows) duct(fields [][]byte) (float64, error) {
	values, err := r.measures(fields, 0, "radius", "shape factor")
	if err != nil {
		return 0, err
	}
	radius, shape := values[0], values[1]
	conductivity := ductConductivity(radius, shape)
	if shape == 0 || math.IsInf(conductivity, 0) || math.IsNaN(conductivity) || conductivity == 0 && radius > 0 {
		return 0, fmt.Errorf("no duct has the radius %v and the shape factor %v", radius, shape)
	}
	return conductivity, nil
}

// readHydraulic reads all four files. Every pore is a node, in their order.
func (n *Network) readHydraulic(ctx context.Context, others otherFiles) (err error) {
	if others.found < 3 {
		return input.Problemf("put all four together, or say {conductances unit} to make every bond 1", "hydraulic conductances need a network's four files, but %s", others.absence)
	}
	n.Format, n.Hydraulic, n.OtherFiles = n.Format+" of four files", true, []string{others.link2, others.node1, others.node2}
	if err := n.numberPores(ctx, others.node1); err != nil {
		return err
	}
	count := len(n.pores.places)
	var ofThroats, ofPores []float64 // conductivities
	err = n.readThroats(ctx, int64(count), func(rows *fixedRows, fields [][]byte) error {
		conductivity, err := rows.duct(fields[3:])
		ofThroats = append(ofThroats, conductivity)
		return cmp.Or(checkNumber(fields, "throat", len(ofThroats)), err)
	})
	if err == nil {
		err = n.pores.check(n)
	}
	if err != nil {
		return err
	}
	err = n.readOther(ctx, others.node2, func(rows *fixedRows) error {
		return rows.eachOf("pore", count, "node1", 5, "a pore's number, volume, radius, shape factor and volume of clay", func(fields [][]byte) error {
			conductivity, err := rows.duct(fields[2:])
			ofPores = append(ofPores, conductivity)
			return err
		})
	})
	if err != nil {
		return err
	}
	return n.readOther(ctx, others.link2, func(rows *fixedRows) error {
		const what = "a throat's number, two pores, three lengths and two volumes"
		return rows.eachOf("throat", len(n.U), "link1", 8, what, func(fields [][]byte) error {
			return n.addLink(rows, fields, ofThroats[len(n.Conductances)], ofPores)
		})
	})
}

// eachOf visits the rows of a file without a header, which has one for each pore or throat of another.
func (r *fixedRows) eachOf(noun string, count int, other string, width int, what string, visit func([][]byte) error) error {
	for number := 1; ; number++ {
		fields, err := r.row(width, what)
		switch {
		case err != nil:
			return err
		case fields == nil && number <= count:
			return mismatch("it ends after %s, but %s has %d", input.Count(number-1, noun), other, count)
		case fields == nil:
			return r.CheckMarks()
		case number > count:
			err = mismatch("it has more than the %s of %s", input.Count(count, noun), other)
		default:
			if err = checkNumber(fields, noun, number); err == nil {
				err = visit(fields)
			}
		}
		if err != nil {
			return line(r.Number).wrap(err)
		}
	}
}

// addLink reads a row of link2: a pore, the throat and a pore in series. A reservoir has no resistance.
func (n *Network) addLink(rows *fixedRows, fields [][]byte, ofThroat float64, ofPores []float64) error {
	bond := len(n.Conductances)
	u, v := n.ids.values[n.U[bond]], n.ids.values[n.V[bond]]
	first, firstForm := delimited.ParseWhole(fields[1])
	second, secondForm := delimited.ParseWhole(fields[2])
	if !firstForm.IsExact() || !secondForm.IsExact() || (first != u || second != v) && (first != v || second != u) {
		return mismatch("throat %d joins %s and %s, but in link1 it joins %d and %d", bond+1, input.Quote(fields[1]), input.Quote(fields[2]), u, v)
	}
	lengths, err := rows.measures(fields[3:], 0, "length", "length", "length")
	if err != nil {
		return err
	}
	var resistance float64
	for i, pore := range [2]int64{first, second} {
		if pore > outlet && lengths[i] > 0 {
			resistance += lengths[i] / ofPores[pore-1]
		}
	}
	if ofThroat == 0 {
		return n.addConductance(0) // it is closed, however short
	}
	if resistance += lengths[2] / ofThroat; resistance == 0 {
		return fmt.Errorf("throat %d and its pores have no length, and so no resistance", bond+1)
	}
	return n.addConductance(1 / resistance)
}

// Permeability turns a circuit's conductance into m², by Darcy's law. There is
// one only for hydraulic conductances, between the reservoirs.
func (n *Network) Permeability(c Circuit, conductance float64) (float64, bool) {
	if !n.Hydraulic || !n.BetweenReservoirs(c) {
		return 0, false
	}
	return conductance * n.pores.shape(), true
}
