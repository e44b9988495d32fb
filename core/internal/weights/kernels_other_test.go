//go:build !amd64 || purego

package weights

import "testing"

func forEachKernel(t *testing.T, test func(*testing.T)) { t.Run("portable", test) }
