// Package pipelines does the work of the percolate command, with one function
// for each of its subcommands. docs/commands.md describes them.
package pipelines
