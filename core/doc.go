// Package core finds the backbones of percolation clusters.
//
// Describe a lattice in a [Spec], make it with [NewLattice], and give it to one
// [Engine] per goroutine. [Engine.Run] occupies the lattice's elements in order
// of their [Weights] and splits the spanning cluster into red bonds, blobs and
// dangling ends. To add the bonds of a graph one at a time instead, and ask
// about any two sites at any moment, use a [Matching]. Under [Seed] the
// lattice has no bounds, and each sample is one cluster, grown to a given distance.
// A [Census] counts every cluster instead, at each of a list of occupations.
//
// The terms are defined in docs/definitions.md.
package core
