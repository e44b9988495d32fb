package report

import (
	"context"
	"encoding/json"
	"io"

	"github.com/percolate/percolate/internal/page"
	"github.com/percolate/percolate/pipelines/internal/store"
)

// WriteEstimates writes those of the report as JSON, and returns its notes on what is missing.
func WriteEstimates(ctx context.Context, w io.Writer, snapshot *store.Snapshot) (notes []string, err error) {
	r, err := read(ctx, snapshot)
	if err != nil {
		return nil, err
	}
	type estimate struct {
		Stage     string   `json:"stage"`
		Quantity  string   `json:"quantity"`
		Value     *float64 `json:"value"`
		Error     *float64 `json:"error"`
		MinOmega  *float64 `json:"min_omega"`
		FreeValue *float64 `json:"free_value"`
		FreeError *float64 `json:"free_error"`
		Text      string   `json:"text"`
		Warnings  []string `json:"warnings"`
	}
	list := []estimate{}
	for _, e := range r.estimates() {
		list = append(list, estimate{
			e.Observable.Address.String(), e.Quantity, page.OrNull(e.Value), page.OrNull(e.Error),
			page.OrNull(e.MinOmega), page.OrNull(e.FreeValue), page.OrNull(e.FreeError), e.String() + e.Mark(), e.Notes(),
		})
	}
	if r.dated {
		r.note("%s", r.datedNote())
	}
	return r.notes, json.NewEncoder(w).Encode(map[string][]estimate{"estimates": list})
}
