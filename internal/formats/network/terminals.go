package network

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/percolate/percolate/core"
	"github.com/percolate/percolate/internal/formats/delimited"
	"github.com/percolate/percolate/internal/formats/input"
	"github.com/percolate/percolate/internal/structure"
)

// The terminals, as the engine and the SDK number them.
const (
	terminalA = -1
	terminalB = -2
)

// Circuit is a network whose terminals, if it has any, have become A and B. Its
// bonds keep their order, less those of no conductance.
type Circuit struct {
	structure.Network
	Source, Target []int32 // nodes
	Sites          []int32 // by node: its site, or its terminal

	Weights, Conductances []float64 // as the network's, by the circuit's bonds

	rows []int32 // the network's bond for each, or nil if they are the same
}

// Row returns the network's bond for one of the circuit's.
func (c *Circuit) Row(bond int64) int64 {
	if c.rows == nil {
		return bond
	}
	return int64(c.rows[bond])
}

// terminalIDs takes a list apart at its commas, unless the whole is an id.
func (n *Network) terminalIDs(given []string) []string {
	var ids []string
	for _, text := range given {
		text = strings.TrimSpace(text)
		if _, ok := n.ids.findName(text); ok {
			ids = append(ids, text)
			continue
		}
		ids = append(ids, splitList(text)...)
	}
	return ids
}

// splitList cuts at commas, but not at those within quotes or a tuple.
func splitList(text string) []string {
	s := delimited.Splitter{Delimiter: ',', Comments: "none", Tuples: true}
	fields, err := s.Split([]byte(strings.TrimRight(text, ",; \t")))
	if err != nil || delimited.Filled(fields) == 0 {
		return []string{text}
	}
	return delimited.NewRow(0, fields).Fields
}

// isTerminal serves while the ids are still being read, so it allows either meaning of a comma.
func (n *Network) isTerminal(id string) bool {
	if n.terminals == nil {
		n.terminals = map[string]bool{}
		for _, text := range slices.Concat(n.options.Source, n.options.Target) {
			for _, part := range append(splitList(text), text) {
				n.terminals[strings.TrimSpace(part)] = true
			}
		}
	}
	return n.terminals[id]
}

// Circuit shorts the source's nodes together, and the target's. Under wrap and none there are no such nodes.
func (n *Network) Circuit() (Circuit, error) {
	if n.options.Sides && !n.reservoirs && !n.options.namesTerminals() {
		return n.withoutTerminals(core.None), nil
	}
	if n.options.Wraps() {
		c := n.withoutTerminals(core.Wrap)
		return c, n.checkImages(c)
	} else if n.options.Terminals == none {
		return n.withoutTerminals(core.None), nil
	}
	source, target := n.terminalIDs(n.options.Source), n.terminalIDs(n.options.Target)
	if n.reservoirs && source == nil {
		source = []string{strconv.Itoa(inlet)}
	}
	if n.reservoirs && target == nil {
		target = []string{strconv.Itoa(outlet)}
	}
	if source == nil || target == nil {
		return Circuit{}, input.Problemf(n.options.terminalsCure(), "a network needs two terminals; %s", n.examples())
	}
	if n.Windings != nil && !n.options.Sides {
		n.note("between terminals the offsets only tell repeated rows apart: a path may leave the cell, and reach any image of the target")
	}
	var c Circuit
	var err error
	sites := make([]int32, n.held())
	if c.Source, err = n.short(sites, source, terminalA, "source"); err != nil {
		return c, err
	}
	if c.Target, err = n.short(sites, target, terminalB, "target"); err != nil {
		return c, err
	}
	single, reservoirs := len(c.Source) == 1 && len(c.Target) == 1, n.BetweenReservoirs(c)
	if n.options.Terminals == "points" || n.options.Terminals == "" && single && !reservoirs {
		c.Terminals = core.Points
	}
	if n.options.Sides && n.reservoirs {
		sites[0], sites[1] = cmp.Or(sites[0], neitherSide), cmp.Or(sites[1], neitherSide)
	}
	n.wire(&c, sites)
	return c, nil
}

// terminalsCure offers only what the user has not given, and can.
func (o *Options) terminalsCure() string {
	const give = "give {source ID} and {target ID}, each one id or a list"
	switch {
	case o.Windings != nil:
		return give + "; for a cycle that winds, give neither, and no {terminals}"
	case o.namesTerminals() || o.NoWindings:
		return give
	case o.Strict:
		return give + ", or the {windings} of a periodic network, or {terminals none} for the clusters engine"
	}
	return give + ", or else the {windings} of a periodic network"
}

// withoutTerminals has the windings, with those of the chosen axis first. A Statoil network's
// reservoirs are left out, with their throats: they would join clusters that no throat does.
func (n *Network) withoutTerminals(kind core.Terminals) Circuit {
	c, sites := Circuit{Network: structure.Network{Terminals: kind}}, make([]int32, n.held())
	if n.reservoirs {
		sites[0], sites[1] = terminalA, terminalB
	}
	if axis := n.options.Axis; n.Windings != nil {
		c.Windings = slices.Concat(n.Windings[axis:axis+1], n.Windings[:axis], n.Windings[axis+1:])
	}
	n.wire(&c, sites)
	return c
}

// wire gives a circuit its sites, which are the nodes that are not yet terminals, and its bonds.
func (n *Network) wire(c *Circuit, sites []int32) {
	for node, site := range sites {
		if site == 0 {
			sites[node], c.Nodes = int32(len(c.Nodes)), append(c.Nodes, int32(node))
		}
	}
	c.U, c.V = make([]int32, len(n.U)), make([]int32, len(n.U))
	for i, u := range n.U {
		c.U[i], c.V[i] = sites[u], sites[n.V[i]]
	}
	c.Sites, c.Weights, c.Conductances = sites, n.Weights, n.Conductances
	if dry := n.reservoirs && c.Source == nil; dry || slices.Contains(n.Conductances, 0) {
		c.keep(func(row int) bool {
			return (c.Conductances == nil || c.Conductances[row] > 0) && (!dry || min(c.U[row], c.V[row]) >= 0)
		})
	}
}

func (c *Circuit) keep(wanted func(row int) bool) {
	for row := range c.U {
		if wanted(row) {
			c.rows = append(c.rows, int32(row))
		}
	}
	for axis, column := range c.Windings {
		c.Windings[axis] = pick(column, c.rows)
	}
	c.U, c.V, c.Weights, c.Conductances = pick(c.U, c.rows), pick(c.V, c.rows), pick(c.Weights, c.rows), pick(c.Conductances, c.rows)
}

// pick returns the values at these places, and nil for nil.
func pick[T any](values []T, places []int32) []T {
	if values == nil {
		return nil
	}
	picked := make([]T, len(places))
	for i, place := range places {
		picked[i] = values[place]
	}
	return picked
}

func (n *Network) short(sites []int32, ids []string, terminal int32, option string) ([]int32, error) {
	var nodes []int32
	for _, id := range ids {
		switch node, ok := n.ids.find(id); {
		case !ok && n.options.listedAt[id] != "":
			return nil, input.Problemf("mend that line, or start it with \"# \" if it is a title", "no node has the id %q%s; %s", id, n.options.listedAt[id], n.examples())
		case !ok:
			return nil, input.Problemf("check {"+option+"}", "no node has the id %q; %s", id, n.examples())
		case sites[node] == 0:
			sites[node], nodes = terminal, append(nodes, node)
		case sites[node] != terminal:
			return nil, input.Problemf("take it out of {source} or {target}", "the node %q is in both terminals", id)
		}
	}
	return nodes, nil
}

func (n *Network) examples() string {
	if n.Bare > 0 {
		return fmt.Sprintf("the ids run from %d to %d", n.firstRow, n.firstRow+int64(n.Nodes())-1)
	}
	if numbers := n.Numbers(); numbers != nil {
		return fmt.Sprintf("the ids run from %d to %d", slices.Min(numbers), slices.Max(numbers))
	}
	var ids []string
	for node := range min(n.held(), 4) {
		ids = append(ids, n.ID(int32(node)))
	}
	return "the ids start " + input.ListNames(ids)
}

// ExpandLists replaces each terminal @FILE that exists by the ids on its lines.
// A line may be quoted, end in a separator, or be a comment that starts with "# ".
func (o *Options) ExpandLists(ctx context.Context) error {
	o.listedAt = map[string]string{}
	for _, terminal := range []*[]string{&o.Source, &o.Target} {
		var ids []string
		for _, id := range *terminal {
			listed := []string{id}
			path, isList := strings.CutPrefix(id, "@")
			if _, err := os.Stat(path); isList && err == nil {
				if listed, err = o.readList(ctx, path); err != nil {
					return err
				}
			}
			ids = append(ids, listed...)
		}
		*terminal = ids
	}
	return nil
}

// listFiller is a line that no id is like: an empty row, a comment or a spreadsheet's hint.
var listFiller = regexp.MustCompile(`^(?:[,;]+|[#%]\s.*|"?sep=.?"?)$`)

func (o *Options) readList(ctx context.Context, path string) (ids []string, err error) {
	f, err := input.Open(ctx, path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	if !f.IsText() {
		return nil, f.Wrap(input.Problemf("save the ids as text, one a line", "it is %s, and not a list of ids", f.Format().Name))
	}
	l := delimited.NewLines(ctx, f)
	for l.NextFilled() {
		if text := string(delimited.Trim(l.Text)); o.Comments == "none" || !listFiller.MatchString(text) {
			ids = append(ids, text)
			for _, id := range splitList(text) {
				o.listedAt[id] = fmt.Sprintf(", from line %d of %s", l.Number, path)
			}
		}
	}
	if l.Err == nil && ids == nil {
		l.Err = errors.New("it lists no id")
	}
	return ids, f.Wrap(l.Err)
}

// SortedIDs returns these nodes' ids, in an order that does not depend on theirs.
func (n *Network) SortedIDs(nodes []int32) []string {
	ids := make([]string, len(nodes))
	for i, node := range nodes {
		ids[i] = n.ID(node)
	}
	slices.Sort(ids)
	return ids
}
