package laplace

// epsilon bounds the relative error of one rounding.
const epsilon = 0x1p-53

// sum adds with Kahan's compensation, so its error does not grow with its length.
type sum struct{ total, excess float64 }

func (s *sum) add(x float64) {
	x -= s.excess
	total := s.total + x
	s.total, s.excess = total, total-s.total-x
}

// renormalise moves as much of each remainder into its potential as that can hold, and
// keeps their sum exactly (Knuth's two-sum). A strong bond's voltage is far below the
// rounding of one float, so its current needs both.
func renormalise(potentials, remainders []float64) {
	for i, a := range potentials {
		b := remainders[i]
		total := a + b
		taken := total - a
		potentials[i], remainders[i] = total, (a-(total-taken))+(b-taken)
	}
}
