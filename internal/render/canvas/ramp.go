package canvas

// rampStops darken steadily, so the ramp needs no colour vision, and none is lost on white.
var rampStops = []Color{0xf2c14e, 0xea7b3a, 0xc73e57, 0x7c2378, 0x1d1a5c}

// Ramp returns the colour of a level of a field, from 0 to 1.
func Ramp(level float64) Color {
	along := min(max(level, 0), 1) * float64(len(rampStops)-1)
	i := min(max(int(along), 0), len(rampStops)-2)
	return rampStops[i].Towards(rampStops[i+1], along-float64(i))
}
