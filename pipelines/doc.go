// Package pipelines does the work of the percolate command, with one function
// for each subcommand on a pipeline or a results folder. docs/commands.md describes
// them. [ReadTable] gives a run's results as Arrow records.
//
// To serve the built-in plugins, these functions start the calling program again.
// That copy does its work while this package is being initialised, and never
// reaches main, but packages that do not import this one may be initialised in it.
// So a program needs no other call, and only [Submit] needs the percolate command.
package pipelines
