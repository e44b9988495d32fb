package core

import (
	"context"
	"errors"

	"github.com/percolate/percolate/core/internal/census"
)

// structureSearch finds the bridges and blocks of all clusters. Its zero value is ready.
type structureSearch struct{}

func structureLimit(*Lattice) error { return nil }

func structureMemory(*Lattice) (least, most int64) { return 0, 0 }

// measure fills in the structure of out from o.Sites and o.EachLink.
func (*structureSearch) measure(context.Context, *Lattice, *census.Occupation, *Clusters) error {
	return errors.New("the structure of clusters cannot be measured")
}
