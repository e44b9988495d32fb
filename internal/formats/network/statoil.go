package network

import (
	"cmp"
	"context"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/percolate/percolate/internal/formats/input"
)

// A Statoil network is four files. Link1 lists the throats, and is a network by itself.
// Link2 has the lengths of their parts, node1 the pores' positions, and node2 their sizes.

// The ids of a Statoil network's reservoirs.
const (
	inlet  = -1
	outlet = 0
)

// The conductances that a Statoil network has beside its columns.
const (
	hydraulic = "hydraulic"
	unit      = "unit"
)

var statoilColumns = []string{"throat", "pore1", "pore2", "radius", "shape_factor", "length"}

func (n *Network) readStatoil(ctx context.Context) error {
	if err := n.options.refuseLayout("a Statoil network", false); err != nil {
		return err
	}
	n.Format, n.reservoirs = "Statoil pore network", true
	n.ids.number(inlet)
	n.ids.number(outlet)
	others := findOtherFiles(n.file.Path)
	o := &n.options
	if o.Terminals == none {
		n.note("the reservoirs, -1 and 0, are left out with their throats")
	}
	chosen := o.Conductances
	if chosen == hydraulic || chosen == unit {
		o.Conductances = "" // they are no columns
	}
	switch preferred := o.PreferHydraulic && chosen == "" && o.Resistances == ""; {
	case chosen == hydraulic || preferred && others.found > 0:
		return n.readHydraulic(ctx, others)
	case o.lacksTerminals() && others.node1 != "":
		return n.readAllPores(ctx, others.node1)
	case o.lacksTerminals():
		n.note("pores without throats are not counted, as only a *_node1.dat beside a *_link1.dat lists them")
	case preferred:
		n.note("every bond is a unit resistor, and there is no permeability, as %s", others.absence)
	}
	if err := n.readThroats(ctx, math.MaxInt32, nil); err != nil {
		return err
	}
	if chosen == unit || o.PreferHydraulic {
		n.UnusedWeights = ""
	}
	if !o.Positions || others.node1 == "" {
		return nil
	}
	n.OtherFiles = []string{others.node1}
	// Nothing but a picture depends on these, so a fault in them costs no result.
	p, err := n.readPores(ctx, others.node1)
	if err == nil {
		err = p.check(n)
	}
	if err == nil {
		n.pores = p
	} else {
		n.note("the pores are not drawn at their positions: %v", err)
	}
	return ctx.Err()
}

// readThroats reads link1. Visit, unless nil, sees each row.
func (n *Network) readThroats(ctx context.Context, lastPore int64, visit func(*fixedRows, [][]byte) error) error {
	c, err := n.chooseColumns(statoilColumns, len(statoilColumns))
	if err != nil {
		return err
	}
	n.findUnusedWeights(c, len(statoilColumns), func(int) bool { return !n.Hydraulic })
	rows, values := newFixedRows(ctx, n.file), n.newValueParser()
	counts, err := rows.counts(1, "the number of throats")
	if err != nil {
		return err
	}
	if err := checkLimit(0, counts[0]); err != nil {
		return line(rows.Number).wrap(err)
	}
	const what = "a throat's number, two pores, radius, shape factor and length"
	err = rows.each(counts[0], len(statoilColumns), what, func(fields [][]byte) error {
		var ends [2]int32
		for i, field := range fields[c.u : c.v+1] {
			pore, err := rows.integer(field, inlet, math.MaxInt32)
			if err != nil {
				return err
			}
			if pore > lastPore {
				return line(rows.Number).wrap(mismatch("it has a throat to pore %d, but node1 has %s", pore, input.Count(lastPore, "pore")))
			}
			ends[i] = n.ids.number(pore)
		}
		err := values.add(c, fields)
		if err == nil && visit != nil {
			err = visit(rows, fields)
		}
		if err != nil {
			return line(rows.Number).wrap(err)
		}
		return n.join(ends[0], ends[1])
	})
	return cmp.Or(err, values.checkMarks())
}

// otherFiles has the paths of those that are beside link1.
type otherFiles struct {
	link2, node1, node2 string
	found               int
	absence             string // says which are not
}

var link1Name = regexp.MustCompile(`(?i)^(.*)(link1)(.*?)(?:\.gz|\.zip)?$`)

func findOtherFiles(path string) (f otherFiles) {
	folder, name := filepath.Split(path)
	parts := link1Name.FindStringSubmatch(name)
	if parts == nil {
		return otherFiles{absence: "its files link2, node1 and node2 are found only beside one named *_link1.dat"}
	}
	var missing []string
	paths := []*string{&f.link2, &f.node1, &f.node2}
	for i, kind := range []string{"link2", "node1", "node2"} {
		switch parts[2] {
		case "LINK1":
			kind = strings.ToUpper(kind)
		case "Link1":
			kind = strings.ToUpper(kind[:1]) + kind[1:]
		}
		name := parts[1] + kind + parts[3]
		for _, packing := range []string{"", ".gz", ".zip"} {
			if _, err := os.Lstat(folder + name + packing); err == nil && *paths[i] == "" {
				*paths[i] = folder + name + packing
				f.found++
			}
		}
		if *paths[i] == "" {
			missing = append(missing, name)
		}
	}
	f.absence = "its folder lacks " + strings.Join(missing, ", ")
	return f
}

// readOther reads one of the other files, and puts its name before any error.
func (n *Network) readOther(ctx context.Context, path string, read func(*fixedRows) error) error {
	f, err := input.Open(ctx, path)
	if err != nil {
		return err
	}
	defer f.Close()
	if !f.IsText() {
		return f.Wrap(mismatch("it is not text"))
	}
	rows := newFixedRows(ctx, f)
	rows.Quantity = "value"
	return f.Wrap(read(rows))
}
