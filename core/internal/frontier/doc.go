// Package frontier finds a sample's backbone while touching as little of the
// lattice as it can.
//
//  1. Two bitmaps bracket the weights: the elements surely below the threshold,
//     and those that may be (occupy.go, window.go).
//  2. A flood from terminal A takes the sure ones as they come and the doubtful
//     ones in order of weight, until it reaches B (flood.go, threshold.go). It
//     leaves a spanning tree, and a list of the bonds that close loops.
//     Where that would cost too much, a climb first narrows the search (climb.go).
//  3. Each loop is condensed, as in the paper, but on a tree that never has to
//     be turned round. The blocks on the way from A to B are the backbone
//     (blocks.go, backbone.go).
//
// Where little of the flood would span, a scout that builds no tree finds the
// threshold first, and the flood takes the spanning cluster alone (scout.go).
//
// A torus is flooded from its seam until a cycle winds, and then cut open at the
// element that closed it (wrap.go, pivot.go).
//
// A site is a number in the lattice; a node is a place in the order of the flood.
package frontier
