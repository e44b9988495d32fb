package report

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/percolate/percolate/internal/page"
	"github.com/percolate/percolate/internal/system/version"
	"github.com/percolate/percolate/pipelines/internal/config"
	"github.com/percolate/percolate/pipelines/internal/progress"
)

func addValues(b *page.Block, values map[string]json.RawMessage) {
	spelled := spellAll(values)
	for _, name := range slices.Sorted(maps.Keys(spelled)) {
		b.Add(name, spelled[name])
	}
}

// spellAll writes the attributes that are set as HCL would.
func spellAll(values map[string]json.RawMessage) map[string]string {
	spelled := map[string]string{}
	for name, text := range values {
		// Decoding undoes JSON's escapes, and keeps each number's digits.
		var value any
		decoder := json.NewDecoder(bytes.NewReader(text))
		decoder.UseNumber()
		if decoder.Decode(&value) == nil && value != nil {
			spelled[name] = spell(value)
		}
	}
	return spelled
}

// spell writes decoded JSON as HCL would.
func spell(value any) string {
	var parts []string
	switch v := value.(type) {
	case string:
		return strconv.Quote(v)
	case []any:
		for _, item := range v {
			parts = append(parts, spell(item))
		}
		return "[" + strings.Join(parts, ", ") + "]"
	case map[string]any:
		for _, key := range slices.Sorted(maps.Keys(v)) {
			parts = append(parts, key+" = "+spell(v[key]))
		}
		return "{ " + strings.Join(parts, ", ") + " }"
	}
	return fmt.Sprint(value)
}

func pluginBlock(address config.Address, plugin config.Plugin, resultVersion int) page.Block {
	b := page.Block{Title: address.String()}
	b.Add("plugin", fmt.Sprintf("%s, version %d", plugin.Name, resultVersion))
	if !plugin.Builtin() {
		b.Add("command", strings.Join(plugin.Command, " "))
	}
	if plugin.SHA256 != "" {
		b.Add("sha256", plugin.SHA256)
	}
	return b
}

// addSetup lists all that it takes to repeat the run, and sums it up.
func (r *findings) addSetup(p *page.Report) {
	versions := page.Block{Title: "percolate"}
	versions.Add("results", r.version)
	versions.Add("report", version.String())
	p.Setup = []page.Block{versions}
	if len(r.Variables) > 0 {
		variables := page.Block{Title: "variables"}
		addValues(&variables, r.Variables)
		p.Setup = append(p.Setup, variables)
	}
	for _, l := range r.Lattices {
		b := pluginBlock(l.Address, l.Plugin, l.ResultVersion)
		params := maps.Clone(l.Params)
		delete(params, "sizes") // a merge may have added some, so the engine lists them
		addValues(&b, params)
		b.Add("seed", strconv.FormatInt(l.Seed, 10))
		b.Add("generator", l.Generator)
		p.Setup = append(p.Setup, b)
	}
	var samples int64
	var seconds float64
	for _, e := range r.Engines {
		var sizes, counts []string
		for _, size := range r.progress[e.Address] {
			samples += size.Usable
			count := strconv.FormatInt(size.Usable, 10)
			if size.Usable < size.Wanted {
				count += fmt.Sprintf(" of %d", size.Wanted)
			}
			sizes, counts = append(sizes, strconv.FormatInt(size.L, 10)), append(counts, count)
		}
		if len(slices.Compact(slices.Clone(counts))) == 1 {
			counts = []string{counts[0] + " at each size"}
		}
		for _, t := range r.timing[e.Address] {
			seconds += t.CPUSeconds
		}
		b := page.Block{Title: e.Address.String()}
		b.Add("input", e.Lattice.String())
		b.Add("strategy", e.Strategy)
		if e.Structure {
			b.Add("structure", "true")
		}
		if r.grown(e) && sizes != nil {
			sizes[len(sizes)-1] += " steps from the seed"
		}
		b.Add("sizes", strings.Join(sizes, ", "))
		b.Add("samples", strings.Join(counts, ", "))
		if len(e.P) > 0 {
			b.Add("p", strings.ReplaceAll(strings.Trim(fmt.Sprint(e.P), "[]"), " ", ", "))
		}
		for _, t := range e.CriticalP {
			b.Add("source of p", fmt.Sprintf("%v was taken from the published thresholds, by %s. %s", t.Value, t.Call(), t.Source))
		}
		p.Setup = append(p.Setup, b)
	}
	for _, o := range r.Observables {
		b := pluginBlock(o.Address, o.Plugin, o.ResultVersion)
		b.Add("input", inputsOf(o))
		addValues(&b, o.Params)
		p.Setup = append(p.Setup, b)
	}
	p.Subtitle = fmt.Sprintf("%s samples · %s of the engine's CPU time · percolate %s", progress.Count(samples), progress.Seconds(seconds), r.version)
}
