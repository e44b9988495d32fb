// Package percolate carries the source of the plugin SDK, so that the percolate
// command can write a plugin's module that needs no copy of the repository.
//
// The engine is in package core, pipelines are in pipelines, and the author of a
// plugin imports plugins/sdk.
package percolate

import "embed"

// SDKSource holds plugins/sdk and all of this module that it imports. Its layout may change.
//
//go:embed go.mod go.sum core plugins/sdk
//go:embed internal/plugin/conformance internal/plugin/host internal/plugin/protocol
//go:embed internal/results internal/structure/*.go internal/system/pages internal/tables/*.go
var SDKSource embed.FS
