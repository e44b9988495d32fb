package core

func frontierLimit(l *Lattice) error { return incrementalLimit(l) }

func frontierMemory(l *Lattice, _ []float64) int64 { return 8 * l.siteNumbers }

func newFrontier(l *Lattice) solver { return newIncremental(l, nil) }
