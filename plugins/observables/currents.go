package observables

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/percolate/percolate/internal/fits"
	"github.com/percolate/percolate/internal/laplace"
	"github.com/percolate/percolate/internal/plugin/protocol"
	"github.com/percolate/percolate/plugins/sdk"
)

type currentsParams struct {
	Orders    []float64 `param:"orders" default:"[0,1,2,3,4,6]" help:"the orders q of the moments: multiples of 0.5, from 0 to 100"`
	ListBonds bool      `param:"list_bonds" default:"false" help:"fill the table currents, which is otherwise empty. A plugin can read it as observable.NAME.currents"`
	fits.Settings
}

var currents = sdk.Observable[currentsParams]{
	Name: "currents",
	Help: `The moments M_q = Σ|i|^q of the bonds' currents at unit total current, and the exponents x_q from their means ~ L^x_q.

The summary has M_0, M_1, …, and the fit x_0, x_1, …. Sums are over the backbone of the bonds whose conductance is not 0,
and M_0 counts even those that a balanced bridge leaves without current. Each current is within 1e-9, so a moment of
q ≥ 1 is within about q·M_(q-1)·1e-9, and M_0.5 within M_0·3.2e-5.`,
	Version:   1,
	Terminals: twoTerminals,
	Measure: &sdk.Measure[currentsParams]{
		Reads:        map[string][]string{"bonds": {"bond", "u", "v", "blob", protocol.AllValues}},
		BackboneOnly: true,
		Columns:      []sdk.Column{momentsColumn, conductsColumn},
		Tables:       []sdk.Table{currentsTable},
		Func:         measureCurrents,
	},
	Tables: standardTables(),
	Reads: func(p currentsParams, inputs []sdk.Input) ([]sdk.Read, error) {
		reads, err := readMeasured(p.Settings, inputs)
		return reads, errors.Join(err, p.checkOrders())
	},
	Reduce: reduceCurrents,
}

var momentsColumn = column("moments", sdk.FloatList, "M_q for each of the orders; null if the sample does not span")

var currentsTable = sdk.Table{Name: "currents", Help: "with list_bonds, one row per bond of the backbone, in the lattice's order", Columns: []sdk.Column{
	column("bond", sdk.Int, "the bond's number"),
	column("u", sdk.Int, "one end: a site, or -1 for A and -2 for B"),
	column("v", sdk.Int, "the other end"),
	column("current", sdk.Float, "from u to v, when a unit current goes from A to B; to within 1e-9. Times the sample's conductance, it is that at unit voltage"),
}}

// highestOrder keeps a red bond's share of a moment right to 1e-7.
const highestOrder = 100

func (p currentsParams) checkOrders() error {
	refuse := func(cure, cause string, args ...any) error {
		return sdk.Problem{Attribute: "orders", Cause: fmt.Sprintf(cause, args...), Cure: cure}
	}
	if len(p.Orders) == 0 {
		return refuse("list at least one, such as [0, 2, 4]", "there is no order")
	}
	for i, q := range p.Orders {
		switch {
		case q < 0 || 0 < q && q < 0.5:
			return refuse("use 0, or 0.5 and above", "a moment of order %v depends on the smallest currents, which cannot be told from the 0 of a balanced bridge", q)
		case q > highestOrder || math.Mod(q, 0.5) != 0:
			return refuse(fmt.Sprintf("use multiples of 0.5, up to %d", highestOrder), "there is no moment of order %v", q)
		case slices.Contains(p.Orders[:i], q):
			return refuse("list it once", "the order %v is repeated", q)
		}
	}
	return nil
}

func measureCurrents(p currentsParams, sample *sdk.Sample, row *sdk.Row) error {
	backbone, err := conductingBackbone(sample)
	if row.SetBool(conductsColumn.Name, len(backbone) > 0); err != nil || len(backbone) == 0 {
		return err
	}
	network := networks.Get().(*laplace.Network)
	defer networks.Put(network)
	network.Reset()
	for _, b := range backbone {
		network.AddConductor(b.u, b.v, b.blob, b.conductance)
	}
	flow, err := network.Flow(sample.Context(), laplace.Options{Tolerance: laplace.Tolerance, Fields: true})
	if err != nil {
		return err
	}
	moments := make([]float64, len(p.Orders))
	for i, b := range backbone {
		current := flow.Currents[i] / flow.Conductance
		for k, q := range p.Orders {
			moments[k] += power(math.Abs(current), int(2*q))
		}
		if p.ListBonds {
			listed := row.Add(currentsTable.Name)
			listed.SetInt("bond", b.number)
			listed.SetInt("u", b.u)
			listed.SetInt("v", b.v)
			listed.SetFloat("current", current)
		}
	}
	row.SetFloats(momentsColumn.Name, moments)
	return nil
}

// power returns x^(halves/2), with 0^0 = 1. Unlike math.Pow, it gives the same bits on every processor.
func power(x float64, halves int) float64 {
	result := 1.0
	if halves%2 == 1 {
		result = math.Sqrt(x)
	}
	for n := halves / 2; n > 0; n, x = n/2, x*x {
		if n%2 == 1 {
			result *= x
		}
	}
	return float64(result) // which forbids fusing with the caller's sum
}

func reduceCurrents(p currentsParams, r *sdk.Reduction) error {
	var names []string
	for _, q := range p.Orders {
		names = append(names, fmt.Sprint("M_", q))
	}
	moment := func(batch *sdk.Batch, name string) []float64 {
		k, values := slices.Index(names, name), make([]float64, batch.Len())
		for row, moments := range batch.FloatLists(momentsColumn.Name) {
			if values[row] = math.NaN(); len(moments) > 0 {
				values[row] = moments[k]
			}
		}
		return values
	}
	s := summariseBy(r, len(r.Reads)-1, moment, nil, names)
	s.write(r, names...)
	for k, q := range p.Orders {
		fitsOf(r).Write(fmt.Sprint("x_", q), s.exponent(p.Settings, names[k]))
	}
	return nil
}
