package run

import (
	"fmt"
	"slices"
	"strings"

	"github.com/percolate/percolate/pipelines/internal/store"
)

// ofLattice lists the engine's columns that the lattice and its weights decide alone.
var ofLattice = []string{"elements", "lattice_bonds", "lattice_sites"}

// culprit names the stage that makes a table otherwise than it did.
func (a *audit) culprit(stage string, found []*difference) string {
	plugin := a.plugin(stage)
	switch {
	case stage != a.engine.Address.String():
	case !plugin.Builtin() || slices.ContainsFunc(found, func(d *difference) bool { return slices.Contains(ofLattice, d.column) }):
		stage = a.engine.Lattice.String()
	default:
		return fmt.Sprintf("%s, or the weights of %s,", stage, a.engine.Lattice)
	}
	if plugin.Builtin() {
		return stage
	}
	return fmt.Sprintf("%s (`%s`)", stage, strings.Join(plugin.Command, " "))
}

// threadsHint names a cause of other samples that needs no edit to the script, if a stage's plugin is open to it.
func (a *audit) threadsHint(stage string) string {
	plugin := a.lattices[a.engine.Lattice].Plugin
	if o := a.observables[addressOf(stage)]; o != nil {
		plugin = o.Plugin
	}
	if !plugin.HasCopies() {
		return ""
	}
	return "The number of NumPy's threads can change results too, and is now 1 unless OMP_NUM_THREADS is set. " +
		"If the samples were made with an older percolate_plugin.py, pass one_process=True to serve(), or set OMP_NUM_THREADS to the cores that they had"
}

// A mismatch says that stored samples are not those that are made now, with the cures.
type mismatch struct {
	text  string
	first []*difference // of each stage
}

func (m *mismatch) Error() string { return m.text }

// verdict returns a [mismatch] if the audit found a change.
func (a *audit) verdict() error {
	found := a.steady()
	if len(found) == 0 {
		return nil
	}
	m, lines := &mismatch{first: firstOfEach(found, (*difference).stage)}, []string{a.stored.Dir() + " has other samples than are made now:"}
	for _, d := range m.first {
		lines = append(lines, fmt.Sprintf("%s differs: %s", a.culprit(d.table.Stage, found), d.describe("was %s and is now %s")))
	}
	d := found[0]
	switch {
	case a.plugin(d.table.Stage).Builtin():
		lines = append(lines, "It is built in, so a processor computes wrongly, here or where the samples were made, or another percolate did. Try another machine, or use another folder")
	case d.table.Stage == a.engine.Address.String():
		lines = append(lines, "Undo the change to the plugin, or to a file that it imports or reads. To keep it, use another folder, or raise the plugin's version and give the engine and its measures new names")
	default:
		lines = append(lines, "Undo the change to the plugin, or to a file that it imports or reads. To keep it, use another folder, or raise the plugin's version and give the stage a new name")
	}
	if hint := a.threadsHint(d.table.Stage); hint != "" {
		lines = append(lines, hint)
	}
	// One shard may be the odd one out.
	var odd []string
	for _, e := range found {
		odd = append(odd, a.stored.Ledger(e.table, e.witness))
	}
	slices.Sort(odd)
	if odd = slices.Compact(odd); slices.ContainsFunc(a.compared, func(w store.Witness) bool {
		return a.stored.Holds(d.table, w) && !slices.Contains(odd, a.stored.Ledger(d.table, w))
	}) {
		lines = append(lines, "Other shards agree. To have a run make all the samples of those that differ again, remove "+strings.Join(odd, " "))
	}
	m.text = strings.Join(lines, "\n")
	return m
}
