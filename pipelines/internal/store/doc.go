// Package store keeps a study's tables in a results folder, so that no finished
// sample is lost, repeated or mixed with another experiment's. docs/store.md
// describes the format.
//
// A run describes its pipeline as a [Study], and then:
//
//	w, err := store.Open(ctx, dir, study, shard) // locks, binds, repairs
//	for _, task := range w.Missing("engine.square") {
//		b := w.Begin(task.Slice(0, n))       // from any goroutine
//		b.Append(ref, rows)                  // for each of task.Tables
//		b.Finish(strategy, cpu)              // or b.Abort()
//	}
//	w.Commit(ctx)                                // every few seconds
//	snap, err := w.Snapshot()
//	snap.Scan(ctx, ref, feedReducer)             // unless snap.Reduced(stage)
//	snap.PutReduction(ctx, stage, tables)
//	w.Close()
//
// [Read] and [Preview] only read, and work while runs are writing.
//
// Its words, from the largest thing to the smallest:
//
//	dataset   all the rows that one stage has made
//	edition   a dataset's files of one table that have the same columns
//	entry     one file, as a ledger lists it
//	piece     the row groups of a file that hold one extent
//	part      those of a piece's rows that a reader wants
//	extent    samples of one size: a [Range] of indices, at some values of p
//	witness   one stored sample, which is made again to see that nothing has changed
package store
