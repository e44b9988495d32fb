// This program is built in a module of its own, as a user's would be.
package main

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/apache/arrow/go/v17/arrow/array"

	"github.com/percolate/percolate/pipelines"
)

func main() {
	starts, _ := os.ReadFile("starts")
	check(os.WriteFile("starts", append(starts, '+'), 0o666))
	if len(starts) > 0 {
		log.Fatal("main was entered again")
	}

	ctx := context.Background()
	check(pipelines.Run(ctx, pipelines.RunOptions{File: "study.hcl", Out: "out", Shards: 2}))
	_, err := pipelines.ReadTable(ctx, pipelines.ReadOptions{Dir: "out", Table: "engine.square"})
	fmt.Println(err)
	fmt.Println("partial", sum(ctx, pipelines.ReadOptions{Dir: "out", Table: "observable.db", AllowPartial: true}, "n_samples"))

	check(pipelines.Run(ctx, pipelines.RunOptions{File: "study.hcl", Out: "out"}))
	fmt.Println("whole", sum(ctx, pipelines.ReadOptions{Dir: "out", Table: "engine.square"}, "backbone_bonds"))
	check(pipelines.Submit(ctx, pipelines.SubmitOptions{File: "study.hcl", DryRun: true, Stdout: os.Stdout}))
}

func sum(ctx context.Context, o pipelines.ReadOptions, column string) (total int64) {
	rows, err := pipelines.ReadTable(ctx, o)
	check(err)
	defer rows.Release()
	for rows.Next() {
		for _, n := range rows.Record().Column(rows.Schema().FieldIndices(column)[0]).(*array.Int64).Int64Values() {
			total += n
		}
	}
	check(rows.Err())
	return total
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
