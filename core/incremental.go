package core

import "errors"

func incrementalLimit(*Lattice) error { return errors.New("the incremental strategy is not built yet") }

func incrementalMemory(*Lattice, []float64) int64 { return 0 }

func newIncremental(*Lattice, []float64) solver { return nil }
