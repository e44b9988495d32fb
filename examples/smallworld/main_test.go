package main

import (
	"testing"

	"github.com/percolate/percolate/plugins/sdk/sdktest"
)

func TestPlugin(t *testing.T) { sdktest.Check(t, plugin) }
