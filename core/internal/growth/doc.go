// Package growth grows clusters from a seed on an unbounded lattice, by Leath's
// method, and splits them into blocks. docs/lattices.md defines a sample.
//
//  1. An attempt grows shell after shell, and leaves a spanning tree and the bonds
//     that close loops (grow.go). It needs no array as large as a lattice: weights are
//     drawn as they are met (occupy.go), and sites are found by their coordinates (directory.go).
//  2. Attempts are repeated until one reaches the distance (attempts.go).
//  3. Its loops are condensed, as in the paper. One pass over the blocks then gives
//     the backbone of every pair of sites (pairs.go).
//
// A node is a site's number in the order of growth; a place is its coordinates in one word.
package growth
