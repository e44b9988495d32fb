package store

import (
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"syscall"
	"testing"
	"time"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/memory"

	"github.com/percolate/percolate/internal/results"
	"github.com/percolate/percolate/pipelines/internal/config"
)

func processCPU() time.Duration {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage)
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

// noise returns rows like an engine's: counts that are random, and sizes that are not.
func noise(schema *arrow.Schema, n int) arrow.Record {
	random, b := rand.New(rand.NewPCG(5, 6)), array.NewRecordBuilder(memory.DefaultAllocator, schema)
	for c, f := range schema.Fields() {
		for range n {
			switch column := b.Field(c).(type) {
			case *array.Float64Builder:
				column.Append(random.Float64())
			case *array.BooleanBuilder:
				column.Append(true)
			case *array.Int64Builder:
				if slices.Contains([]string{"L", "elements", "lattice_bonds", "lattice_sites"}, f.Name) {
					column.Append(16)
				} else {
					column.Append(random.Int64N(200))
				}
			}
		}
	}
	return b.NewRecord()
}

// BenchmarkSamples stores an engine's samples table, opens it again and reads it.
// It reports CPU time, of all threads and the kernel. With a commit every 60,000 rows,
// on a busy two-core AMD EPYC, and each case run alone for its peak resident memory:
//
//	samples  shards  writing a row  reading a row  reopening  bytes a row  memory
//	10⁶      1       1.3 µs         0.5 µs         0.04 s     50           78 MB
//	10⁷      1       1.6 µs         0.6 µs         0.54 s     50           97 MB
//	10⁶      3       1.4 µs         1.5 µs         0.05 s     50           79 MB
//	10⁶      100     5.6 µs         3.0 µs         0.15 s     63           226 MB
//
// Reopening is mostly checksums.
func BenchmarkSamples(b *testing.B) {
	for _, c := range []struct{ samples, shards int64 }{{1e6, 1}, {1e7, 1}, {1e6, 3}, {1e6, 100}} {
		b.Run(fmt.Sprintf("samples=%d/shards=%d", c.samples, c.shards), func(b *testing.B) {
			study, schema := testStudy(0), results.Matching.Tables(results.Layout{})[0].Schema()
			e := &study.Engines[0]
			e.Sizes, e.Measures, e.Tables[0].Schema = []config.Budget{{L: 16, Samples: c.samples}}, nil, schema
			for b.Loop() {
				dir := b.TempDir()
				measure := func(unit string, per float64, do func()) {
					began := processCPU()
					do()
					b.ReportMetric(float64(processCPU()-began)/per, unit)
				}
				measure("write-ns/row", float64(c.samples), func() {
					for i := range c.shards {
						writeNoise(b, dir, study, Shard{i, c.shards})
					}
				})
				measure("reopen-ms", 1e6, func() { check(b, must(Open(b.Context(), dir, study, Whole)).Close()) })
				measure("scan-ns/row", float64(c.samples), func() {
					check(b, must(Read(dir)).Scan(b.Context(), samplesTable, func(arrow.Record) error { return nil }))
				})
				files, bytes := tableFiles(b, dir, samplesTable), int64(0)
				for _, path := range files {
					bytes += must(os.Stat(path)).Size()
				}
				b.ReportMetric(float64(len(files)), "files")
				b.ReportMetric(float64(bytes)/float64(c.samples), "B/row")
			}
		})
	}
}

// writeNoise stores a shard at the pace of a run whose samples take 50 µs.
func writeNoise(b *testing.B, dir string, study Study, shard Shard) {
	const batch, commit = 1000, 60_000
	w := must(Open(b.Context(), dir, study, shard))
	task, rec := w.Missing(samplesTable.Stage)[0], noise(w.askedTables[samplesTable].schema, 4*batch)
	for i := int64(0); i < task.Samples.Count; i += batch {
		part, from := task.Slice(i, i+batch), i%rec.NumRows()
		slice := rec.NewSlice(from, from+part.Samples.Count)
		ids := keysOf(slice, false).ids
		for row := range ids {
			ids[row] = part.Samples.At(int64(row))
		}
		rows := w.Begin(part)
		check(b, rows.Append(samplesTable, slice))
		check(b, rows.Finish("frontier", 0))
		if (i+batch)%commit == 0 {
			check(b, w.Commit(b.Context()))
		}
	}
	check(b, w.Close())
}
