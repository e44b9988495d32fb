// Package laplace solves Kirchhoff's equations between two terminals, for a
// backbone of resistors or for an image.
//
// A [Network]'s red bonds and blobs are in series, so each blob is solved alone; an [Image] is
// solved whole. Conjugate gradients work under multigrid where that is fat and lies on a grid,
// and otherwise under an approximate Cholesky factor. Every solve stops on a
// proof: the bonds themselves bound the conductance from both sides, so a poor
// preconditioner can cost time but never accuracy. Rounding can deny the proof to
// fields at a high contrast and a tolerance near 1e-12, or at 1e-6 from a contrast
// of about 1e20, and to the conductance from about 1e30. There is then an error.
//
// Products are wrapped in float64(), which keeps compilers from fusing them
// with additions: every machine gives the same bits.
package laplace
