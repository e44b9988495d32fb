# The figures of Newman and Ziff, Phys. Rev. E 64, 016706 (2001), for sites of
# the square lattice: the probabilities of wrapping, the largest cluster and the
# mean cluster size against p, and p_c = 0.592746. Each sample is filled once
# for the whole list of p. A second engine, at p_c, gives the exponents
# d_f = 91/48, γ/ν = 43/24 and τ = 187/91, and the exact probabilities there:
# 0.521058 (axis_0), 0.690474 (any_axis), 0.351643 (all_axes), 0.169415 (only_axis_0).
#
#   percolate run examples/newman_ziff.hcl --out results/newman_ziff
#   percolate export results/newman_ziff observable.wraps.summary

variable "samples" { default = 5000 }
variable "sizes" { default = [8, 12, 16, 24, 32, 48, 64, 96, 128] }

lattice "hypercubic" "torus" {
  dimension = 2
  dilution  = "site"
  terminals = "wrap"
  sizes     = var.sizes
  samples   = var.samples
  seed      = 1
}

engine "clusters" "sweep" {
  input = lattice.torus
  p     = linspace(0.5, 0.7, 41)
}

observable "wrapping" "wraps" {
  input     = engine.sweep
  universal = 0.521058290 # known exactly, and it sharpens p_c
}

# A list of p gives curves, and no exponents.
observable "cluster_sizes" "curves" { input = engine.sweep }

engine "clusters" "critical" {
  input = lattice.torus
  p     = critical_p("hypercubic", 2, "site")
}

observable "cluster_sizes" "sizes" { input = engine.critical }

# One p gives probabilities, and no p_c.
observable "wrapping" "at_p_c" { input = engine.critical }
