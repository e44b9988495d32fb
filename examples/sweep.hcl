# Follow the backbone through the transition. Each sample is filled once, and
# gives a row at every p on the way, so a long list costs little more than its
# last value.
#
#   percolate run examples/sweep.hcl --out results/sweep
#   percolate export results/sweep observable.red.summary

variable "samples" { default = 500 }

lattice "hypercubic" "square" {
  dimension = 2
  dilution  = "site"
  sizes     = [32, 64, 128]
  samples   = var.samples
  seed      = 1
}

engine "matching" "sweep" {
  input = lattice.square
  p     = linspace(0.5, 0.7, 41)
}

observable "red_bonds" "red" { input = engine.sweep }
observable "dangling_ends" "ends" { input = engine.sweep }
observable "backbone_fit" "db" { input = engine.sweep }
