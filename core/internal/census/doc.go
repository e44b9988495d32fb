// Package census counts every cluster of a lattice, in two ways that give the same counts.
//
// A [Scan] labels the sites at one p, run by run, after Hoshen and Kopelman. A
// [Sweep] adds the bonds in order of p, after Newman and Ziff. Both first join
// sites by the plain bonds, which cross no side and so cannot wind. That leaves
// pieces, and only the few that lie at a side or are large have an entry in the
// [Tally], whose union-find carries a winding for each axis.
package census
