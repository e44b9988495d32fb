package run

import (
	"context"
	"encoding/json"
	"slices"
	"strconv"

	"github.com/percolate/percolate/internal/plugin/host"
	"github.com/percolate/percolate/internal/plugin/protocol"
	"github.com/percolate/percolate/internal/results"
	"github.com/percolate/percolate/internal/system/version"
	"github.com/percolate/percolate/internal/tables"
	"github.com/percolate/percolate/pipelines/internal/config"
	"github.com/percolate/percolate/pipelines/internal/store"
)

// StudyOf returns what a pipeline asks a results folder to hold.
func StudyOf(ctx context.Context, p *config.Pipeline) (store.Study, error) {
	s := newStages(p, true)
	defer s.close()
	return s.study(ctx)
}

// study configures every stage, and describes it to the store.
func (s *stages) study(ctx context.Context) (store.Study, error) {
	evaluated, err := json.Marshal(s.Pipeline)
	if err != nil {
		return store.Study{}, err
	}
	study := store.Study{Version: version.String(), Pipeline: evaluated, Needs: map[store.Ref][]string{}, Programs: map[string][]string{}}
	study.Optional = results.StructureColumns()
	for _, e := range s.Engines {
		l, err := s.latticeOf(ctx, e)
		if err != nil {
			return study, err
		}
		study.Engines = append(study.Engines, storedEngine(e, l))
		noteProgram(&study, e.Address, l.Plugin)
		if e.Structure {
			study.Needs[store.Ref{Stage: e.Address.String(), Table: tables.Samples}] = results.StructureColumns()
		}
	}
	for _, block := range s.Observables {
		o, err := s.observable(ctx, block.Address)
		if err != nil {
			return study, err
		}
		if o.Measured != nil {
			noteProgram(&study, block.Address, o.Plugin)
			engine := study.Engine(o.Inputs[0].Address)
			engine.Measures = append(engine.Measures, store.Stage{
				Address: block.Address.String(),
				Physics: identity(o.Plugin.Description, o.Physics),
				Tables:  storedTables(o.Measured...),
			})
		}
		// A plugin that gains a column may have changed its others too, so its rows are never mixed.
		for _, table := range o.Measured {
			study.Needs[store.Ref{Stage: block.Address.String(), Table: table.Name}] = table.Names()
		}
		for _, read := range o.Reads {
			study.Needs[o.source(read)] = append(study.Needs[o.source(read)], read.Columns...)
		}
		if len(o.Reduced) > 0 {
			study.Reducers = append(study.Reducers, storedReducer(o))
			noteReducerCode(&study, o)
		}
	}
	return study, nil
}

func noteProgram(study *store.Study, stage config.Address, plugin *host.Plugin) {
	if hash := plugin.Hashes.Program; hash != "" {
		study.Programs[stage.String()] = []string{hash}
	}
}

func noteReducerCode(study *store.Study, o *observable) {
	if hash := o.Plugin.Hashes.Code; hash != "" {
		if study.ReducerCode == nil {
			study.ReducerCode = map[string]string{}
		}
		study.ReducerCode[o.block.Address.String()] = hash
	}
}

func storedEngine(e *config.Engine, l *lattice) store.Engine {
	physics := identity(l.Plugin.Description, l.Physics)
	physics["seed"], physics["generator"] = strconv.FormatInt(l.block.Seed, 10), l.block.Generator
	if e.Kind() != results.Matching { // whose folders name no kind
		physics["engine kind"] = e.Kind().Name
	}
	stored := store.Engine{Stage: store.Stage{Address: e.Address.String(), Physics: physics}, Strategy: e.Strategy, P: e.P, Sizes: l.block.Sizes}
	for _, table := range e.Kind().Tables(results.LayoutOf(l.Facts, e.Settings(e.P))) {
		if table.Name != tables.Timing && slices.Contains(e.Tables(), table.Name) {
			stored.Tables = append(stored.Tables, storedTables(table)...)
		}
	}
	return stored
}

func storedReducer(o *observable) store.Reducer {
	// Marshal sorts a map's keys, and cannot fail on these types.
	recipe, _ := json.Marshal([]map[string]string{identity(o.Plugin.Description, o.Physics), spell(o.Settings)})
	reducer := store.Reducer{Address: o.block.Address.String(), Recipe: string(recipe), Tables: storedTables(o.Reduced...)}
	for _, read := range o.Reads {
		reducer.Inputs = append(reducer.Inputs, o.source(read))
	}
	return reducer
}

// identity lists what decides a plugin's rows. The names with a space cannot be
// those of parameters.
func identity(plugin protocol.Description, physics protocol.Values) map[string]string {
	fields := spell(physics)
	fields["plugin name"], fields["result version"] = plugin.Name, strconv.Itoa(plugin.Version)
	return fields
}

func storedTables(declared ...tables.Table) []store.TableSchema {
	stored := make([]store.TableSchema, len(declared))
	for i, table := range declared {
		stored[i] = store.TableSchema{Name: table.Name, Schema: table.Schema()}
	}
	return stored
}
