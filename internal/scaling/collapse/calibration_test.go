package collapse

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/percolate/percolate/internal/dev/coverage"
	"github.com/percolate/percolate/internal/dev/testenv"
)

// calibrate scores each parameter over replicas. The rule was fixed on seeds below 2000.
func calibrate(t *testing.T, seed int, name string, s system, draw func(*rand.Rand) corrections, shared bool, demand coverage.Demand) {
	t.Helper()
	noise := map[bool]Noise{false: Independent, true: Shared}[shared]
	var scores [3]coverage.Score
	random, mistaken, replicas := seeded(2000+seed), 0, coverage.Replicas(40)
	for range replicas {
		r := Fit(Options{}, s.measure(random, draw(random), shared))
		for k, p := range r.parameters() {
			scores[k].Add(p.Value-s.truth[k], p.StatError, p.Error)
		}
		if r.Noise != noise {
			mistaken++
		}
	}
	for k, parameter := range []string{"x_c", "inv_nu", "exponent"} {
		scores[k].Name = fmt.Sprintf("%s, %s, %s, %s", s.name, name, noise, parameter)
		scores[k].Check(t, demand)
	}
	if t.Logf("the noise is mistaken in %d of %d", mistaken, replicas); mistaken > 2+replicas/10 {
		t.Error("that is too often")
	}
}

// A replica has 4 to 6 sizes over a factor of 4 to 16, with 15 to 61 points each, and the noise of 10,000 to 50,000 samples.
// Corrections have ω from 0.7 to 1.6. The analysis is not told the noise.
// With -replicas 200, the noise is mistaken in at most 5 of a row. A cell has the shares within one error and within
// three, and the median error in RMS misses:
//
//	f                corrections  noise        no number              x_c           inv_nu         exponent
//	probability      no           independent          0   81%, 100%, 1.2   82%, 100%, 1.2   94%, 100%, 1.6
//	probability      yes          independent          0   84%, 100%, 1.3   78%, 100%, 1.1   94%, 100%, 1.6
//	probability      no           shared               0   80%, 100%, 1.2   90%, 100%, 1.3   96%, 100%, 1.7
//	probability      yes          shared               0   80%, 100%, 1.3  84%, 99.5%, 1.2   90%, 100%, 1.4
//	peak             no           independent          0   78%, 100%, 1.1   94%, 100%, 1.4   96%, 100%, 1.4
//	peak             yes          independent          0   84%, 100%, 1.3   82%, 100%, 1.2  78%, 99.5%, 1.2
//	peak             no           shared               0   76%, 100%, 1.0   96%, 100%, 1.6   93%, 100%, 1.5
//	peak             yes          shared               1  80%, 99.5%, 1.2   80%, 100%, 1.2   78%, 100%, 1.1
//	order parameter  no           independent          0   81%, 100%, 1.2   96%, 100%, 1.6   95%, 100%, 1.5
//	order parameter  yes          independent          0   80%, 100%, 1.3   80%, 100%, 1.1  82%, 99.5%, 1.3
//	order parameter  no           shared               0   76%, 100%, 1.1   96%, 100%, 1.6   96%, 100%, 1.5
//	order parameter  yes          shared               0   78%, 100%, 1.3    79%, 99%, 1.2   74%, 100%, 1.1
//	cumulant         no           independent          0   72%, 100%, 1.1   98%, 100%, 1.7   96%, 100%, 1.7
//	cumulant         yes          independent          1   78%, 100%, 1.2  74%, 99.5%, 1.0   85%, 100%, 1.3
//	cumulant         no           shared               1   76%, 100%, 1.0   97%, 100%, 1.8   96%, 100%, 1.8
//	cumulant         yes          shared               0   76%, 100%, 1.1   82%, 100%, 1.3    80%, 99%, 1.2
//	tanh             no           independent          0   73%, 100%, 1.0   96%, 100%, 1.5   98%, 100%, 1.5
//	tanh             yes          independent          2   85%, 100%, 1.4   89%, 100%, 0.9   91%, 100%, 0.5
//	tanh             no           shared               0   70%, 100%, 0.7   98%, 100%, 1.8   94%, 100%, 1.3
//	tanh             yes          shared               3  75%, 98.5%, 0.8   96%, 100%, 1.6   89%, 100%, 1.2
func TestCalibration(t *testing.T) {
	testenv.Slow(t)
	for i, s := range systems {
		for j, shared := range []bool{false, true} {
			calibrate(t, 4*i+2*j, "no corrections", s, none, shared, coverage.Honest)
			calibrate(t, 4*i+2*j+1, "corrections", s, drawn(0.7, 1.6), shared, coverage.Honest)
		}
	}
}

// Its rows, as those of TestCalibration:
//
//	probability, 400 times the samples  yes  shared  0  82%, 99.5%, 1.1   86%, 100%, 1.2  89%, 100%, 1.9
//	peak, 400 times the samples         yes  shared  0  87%, 99.5%, 1.3  83%, 99.5%, 1.1   81%, 99%, 1.0
func TestCalibrationOnPreciseData(t *testing.T) {
	testenv.Slow(t)
	for i, s := range []system{step, peak} {
		s.samples *= 400
		calibrate(t, 100+i, "400 times the samples", s, drawn(0.7, 1.6), true, coverage.Honest)
	}
}

// Here the rule is short of coverage.Honest. These bounds keep it from getting worse.
// Its rows, as those of TestCalibration:
//
//	probability  slow  independent  0    34%, 98%, 0.7    30%, 80%, 0.4   87%, 100%, 0.9
//	peak         slow  independent  0  33%, 97.5%, 0.6  35%, 84.5%, 0.5  28%, 73.5%, 0.4
func TestCalibrationWithSlowCorrections(t *testing.T) {
	testenv.Slow(t)
	for i, s := range []system{step, peak} {
		calibrate(t, 200+i, "slow corrections", s, drawn(0.3, 0.6), false, coverage.Demand{InOne: 0.2, InThree: 0.7, Inflation: 2.5})
	}
}
