// Package frontier finds a sample's backbone while touching as little of the
// lattice as it can. Blobs do not depend on the order of insertion, so it guesses a window round
// the threshold, floods all that is surely below it, and takes in order of weight only the doubtful
// elements at the flood's edge. The flood's loops are then condensed into blocks, of which those on
// the way from source to goal are the backbone.
//
// A [Solver] only passes a sample from one of these to the next:
//
//   - occupancy marks the elements below a cut, and those that may be (draw.go).
//   - flood spreads over them, and leaves a tree and its loops. Its grain says what a node
//     is: a site (sites.go), a piece of a tile (pieces.go), or a site found depth first (walk.go).
//   - threshold moves the cut through a window until a search spans: from the
//     source (terminals.go, scout.go) or from the seam (seam.go). It invades the window, or
//     sweeps it (sweep.go), or first climbs to it (climb.go).
//   - tiles cuts most dangling ends off a flood of pieces or of words (prune.go, peel.go).
//   - backbone sorts the blocks of a flood of sites (blocks.go). A torus is first cut open at its pivot.
//   - [Index] answers questions about single sites and bonds.
//
// A site is a number in a [Network]; a node is a place in the order of a flood. A tiled
// network numbers a regular lattice anew, so that neighbours share a word (tiling.go, moves.go).
//
// Each routine whose name ends in Tuned is assembly. Its twin in Go says what it
// computes, and takes its place on other processors (check.go).
package frontier
