package config

import (
	"crypto/sha256"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
)

// The digests are of math.Exp, Log and Pow from Go 1.26 on amd64 with FMA.
func TestComputedNumbersAreTheSameEverywhere(t *testing.T) {
	for name, c := range map[string]struct {
		f    func(u, v float64) float64 // of two numbers in [0, 1)
		want string
	}{
		"exp near 0":     {func(u, v float64) float64 { return exp(8 * (u - v)) }, "fadbfc299852"},
		"exp":            {func(u, _ float64) float64 { return exp(1450 * (u - 0.52)) }, "47a108d90d19"},
		"log near 1":     {func(u, v float64) float64 { return log(u / v) }, "afcb3b7849df"},
		"log":            {func(u, v float64) float64 { return log(math.Ldexp(u, int(1900*v)-950)) }, "c80b19f3861f"},
		"pow":            {func(u, v float64) float64 { return pow(100*u, 9*(v-0.5)) }, "026297550bc7"},
		"pow, whole":     {func(u, v float64) float64 { return pow(4*(u-0.5), math.Floor(40*(v-0.5))/2) }, "64d2c20c4f43"},
		"pow, very high": {func(u, v float64) float64 { return pow(2*u, 4000*(v-0.5)) }, "8cc7f42d67e8"},
	} {
		random, digest := rand.New(rand.NewPCG(1, 2)), sha256.New()
		for range 20_000 {
			fmt.Fprintf(digest, "%b ", c.f(random.Float64(), random.Float64()))
		}
		if got := fmt.Sprintf("%.6x", digest.Sum(nil)); got != c.want {
			t.Errorf("%s has the digest %s, want %s", name, got, c.want)
		}
	}
}
