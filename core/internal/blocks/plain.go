package blocks

import "slices"

// condenseLoopsPlain is the twin of condenseLoops. It finds the same blocks, by other labels.
func condenseLoopsPlain(loops []Link, up []uint32) {
	for _, l := range loops {
		// A loop's cycle runs through the blocks from each end up to where the two ways meet.
		var passed []uint32
		for a, b := l.From, l.To; a != b; {
			block := Of(max(a, b), up)
			passed, a, b = append(passed, block), min(a, b), up[block]/2
		}
		// They become one, which the lowest names.
		for _, block := range passed {
			if name := slices.Min(passed); block != name {
				up[block] = 2*name + Same
			}
		}
	}
}
