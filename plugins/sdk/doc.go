// Package sdk is all that the author of a percolate plugin imports. Declare a
// [Lattice] or an [Observable], and pass it to [Serve] in main. The program must not
// link version 18 of Arrow's Flight, which panics at start beside this package's version 17.
//
// # Parameters
//
// The attributes of a plugin's block are the fields of a struct, P. Their tags
// are the one declaration from which blocks are checked, decoded and described:
//
//	type params struct {
//		Range   float64 `param:"range" default:"1.5" min:"0" help:"how far bonds reach"`
//		Kernel  string  `param:"kernel" choices:"gauss,box" help:"the smoothing kernel"`
//		MinSize *int    `param:"min_size" role:"setting" help:"the smallest size to fit"`
//	}
//
// A field is an int, int64, float64, bool, string, [File] or struct, or a slice
// or [OneOrList] of those. The fields of an embedded struct count as P's own.
// An attribute is required unless it has a default, is a pointer, or is tagged
// optional:"true". A default is JSON, but a string's needs no quotes. Min, max
// and choices bind every element of a list.
//
// The role says what a change does to stored work. It is "physics" unless
// tagged "budget" (how much to do, as sizes is) or "setting" (it changes only a
// reduction). Physics at its default is left out of a sample's key, so a new
// parameter changes no sample, and a default must never change.
//
// # Errors
//
// A Plan function reports a mistake in the block as a [Problem], and several at
// once with [errors.Join]. Any other error, or a panic, ends the run with a
// message that names the plugin and the sample.
package sdk
