package fit

import (
	"cmp"
	"encoding/json"
	"slices"
	"strconv"
	"strings"

	"github.com/percolate/percolate/internal/fits"
	"github.com/percolate/percolate/internal/formats/table"
	"github.com/percolate/percolate/plugins/sdk"
)

// latticeSides returns the worst [fits.Sides] among the lattices that an export names in
// its metadata, and whether it names any. Each attribute there follows the address of its stage.
// It goes by dimension, terminals and boundary, which a plugin's lattice may lack.
func (s *source) latticeSides() (sides fits.Sides, known bool) {
	var physics map[string]string
	if json.Unmarshal([]byte(s.Metadata["percolate.physics"]), &physics) != nil {
		return sides, false
	}
	var stages []string
	for field := range physics {
		if stage, ok := strings.CutSuffix(field, "plugin name"); ok {
			stages = append(stages, stage)
		}
	}
	stages = s.picked(stages, keyColumn, func(stage, key string) bool {
		_, own, _ := strings.Cut(stage, "[")
		own, _, _ = strings.Cut(own, "]")
		return table.Label(strings.Trim(own, `"`)) == key
	})
	stages = s.picked(stages, quantityColumn, func(stage, quantity string) bool { return strings.HasSuffix(stage, stageOf(quantity)) })
	for _, stage := range stages {
		dimension, _ := strconv.Atoi(physics[stage+"dimension"]) // the built-in lattices without it have at most three
		terminals := cmp.Or(sdk.Terminals(strings.Trim(physics[stage+"terminals"], `"`)), sdk.Bars)
		sides = sides.Or(fits.SidesOf(dimension, terminals, strings.Contains(physics[stage+"boundary"], `"open"`)))
	}
	return sides, stages != nil
}

// picked returns the stages that --where leaves by a column, or all if that is unclear.
func (s *source) picked(stages []string, column string, matches func(stage, wanted string) bool) (picked []string) {
	f := s.filterOn(s.Named(column))
	if f == nil {
		return stages
	}
	for _, wanted := range f.wanted {
		own := slices.DeleteFunc(slices.Clone(stages), func(stage string) bool { return !matches(stage, wanted) })
		if len(own) == 0 {
			return stages
		}
		picked = append(picked, own...)
	}
	return picked
}
