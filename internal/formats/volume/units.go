package volume

import (
	"slices"
	"strconv"
)

// A measure is a length as a file states it. Its size is 0 if there is none, and its unit empty if that is unknown.
type measure struct {
	size float64
	unit string
}

var metres = map[string]float64{
	"km": 1e3, "m": 1, "cm": 1e-2, "mm": 1e-3, "µm": 1e-6, "μm": 1e-6, "um": 1e-6, "micron": 1e-6, "microns": 1e-6,
	"nm": 1e-9, "Å": 1e-10, "pm": 1e-12, "in": 0.0254, "inch": 0.0254,
}

// in gives the length in another unit, if the two can be compared.
func (m measure) in(unit string) (size float64, ok bool) {
	switch {
	case m.size == 0 || m.unit == unit:
		return m.size, true
	case metres[m.unit] == 0 || metres[unit] == 0:
		return m.size, false
	}
	// Rounding makes 3 µm just 3000 nm.
	size, _ = strconv.ParseFloat(strconv.FormatFloat(m.size*metres[m.unit]/metres[unit], 'g', 15, 64), 64)
	return size, true
}

// unifyUnits gives every length the unit of the last, or leaves them as they are if one cannot be converted.
func (v *Volume) unifyUnits() {
	unit := ""
	for i, step := range v.Spacing {
		if step != 0 {
			unit = v.units[i]
		}
	}
	spacing := slices.Clone(v.Spacing)
	for i, step := range v.Spacing {
		var ok bool
		if spacing[i], ok = (measure{step, v.units[i]}).in(unit); !ok {
			return
		}
	}
	v.Spacing, v.units = spacing, slices.Repeat([]string{unit}, len(v.units))
}

func (v *Volume) mixesUnits() bool { return len(slices.Compact(slices.Clone(v.units))) > 1 }

// Unit returns that of the file's spacing, or "" if it is not known.
func (v *Volume) Unit() string {
	if len(v.units) == 0 || v.mixesUnits() || metres[v.units[0]] == 0 {
		return ""
	}
	return v.units[0]
}
