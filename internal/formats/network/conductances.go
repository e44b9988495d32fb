package network

import (
	"cmp"
	"fmt"
	"math"

	"github.com/percolate/percolate/internal/formats/delimited"
	"github.com/percolate/percolate/internal/formats/input"
	"github.com/percolate/percolate/internal/structure"
)

func (o *Options) conductanceColumn() string { return cmp.Or(o.Conductances, o.Resistances) }

// quantity names what that column holds.
func (o *Options) quantity() string {
	if o.Resistances != "" {
		return "resistance"
	}
	return "conductance"
}

// spellPair writes two conductances as the file has them.
func (o *Options) spellPair(a, b float64) string {
	if o.Resistances != "" {
		a, b = 1/a, 1/b
	}
	return fmt.Sprintf("the %ss are %.14g and %.14g", o.quantity(), a, b)
}

// sameConductance allows for the rounding of two ways to work one out.
func sameConductance(a, b float64) bool { return math.Abs(a-b) <= 1e-13*max(a, b) }

// addConductance takes a bond's conductance, or its resistance if the options say so.
func (n *Network) addConductance(value float64) error {
	const short = "to short two nodes, give them one id, or list both as one terminal"
	quantity, g := n.options.quantity(), value
	if n.options.Resistances != "" {
		g = 1 / value
	}
	switch {
	case math.IsNaN(value):
		return fmt.Errorf("the %s is NaN; for no bond, give a conductance of 0 or a resistance of inf", quantity)
	case value < 0:
		return fmt.Errorf("the %s is %v, but cannot be negative", quantity, value)
	case value == 0 && n.options.Resistances != "":
		return fmt.Errorf("the resistance is 0; %s; for no bond, write inf", short)
	case math.IsInf(value, 1) && n.options.Resistances == "":
		return fmt.Errorf("the conductance is infinite; %s", short)
	case !structure.IsConductance(g):
		return fmt.Errorf("the %s is %v, but must be from %g to %g; change its unit", quantity, value, structure.MinConductance, structure.MaxConductance)
	}
	n.Conductances = append(doubled(n.Conductances), math.Abs(g)) // and not -0
	return nil
}

func (n *Network) noteZeros() {
	zeros := 0
	for _, g := range n.Conductances {
		if g == 0 {
			zeros++
		}
	}
	if zeros > 0 && n.options.Resistances != "" {
		n.note("an infinite resistance is no bond (%s)", input.Count(zeros, "row"))
	} else if zeros > 0 {
		n.note("a conductance of 0 is no bond (%s)", input.Count(zeros, "row"))
	}
}

// A valueParser gives each bond its offsets, its weight and its conductance, from the text of its row.
type valueParser struct {
	network               *Network
	weights, conductances delimited.Decimals
}

func (n *Network) newValueParser() valueParser {
	return valueParser{network: n, conductances: delimited.Decimals{Quantity: n.options.quantity()}}
}

func (p *valueParser) add(c columns, fields [][]byte) error {
	if err := p.network.parseWindings(c, fields); err != nil {
		return err
	}
	if c.weight >= 0 {
		weight, err := p.weights.Parse(delimited.Trim(fields[c.weight]))
		if err == nil {
			err = p.network.addWeight(weight)
		}
		if err != nil {
			return err
		}
	}
	if c.conductance < 0 {
		return nil
	}
	value, err := p.conductances.Parse(delimited.Trim(fields[c.conductance]))
	if err != nil {
		return err
	}
	return p.network.addConductance(value)
}

func (p *valueParser) checkMarks() error {
	return cmp.Or(p.weights.CheckMarks(), p.conductances.CheckMarks())
}
