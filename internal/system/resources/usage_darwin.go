package resources

import "time"

// macOS tells these only through C. It swaps where Linux would kill, and ignores ulimit -v.

func footprintOf(int) footprint   { return footprint{} }
func descendants(int) []int       { return nil }
func cpuTimeOf(int) time.Duration { return 0 }
