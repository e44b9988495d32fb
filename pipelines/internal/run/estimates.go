package run

import (
	"context"
	"io"

	"github.com/percolate/percolate/pipelines/internal/estimates"
	"github.com/percolate/percolate/pipelines/internal/store"
)

// PrintEstimates writes a short table of every current fit, and then their warnings.
func PrintEstimates(ctx context.Context, w io.Writer, snapshot *store.Snapshot) error {
	pipeline, err := StoredPipeline(snapshot.Study())
	if err != nil {
		return err
	}
	return estimates.Print(ctx, w, pipeline, snapshot)
}

// firstResult returns the address of a table worth a look, if there is any.
func firstResult(study *store.Study) string {
	for _, r := range study.Reducers {
		return store.Ref{Stage: r.Address, Table: r.Tables[0].Name}.String()
	}
	for _, table := range study.Tables() {
		return table.String()
	}
	return ""
}
