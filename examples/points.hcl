# The backbone between two sites, half a torus apart, instead of between bars.
# The moment when two sites first connect is not a critical point, so this
# holds p at the lattice's threshold. Most samples do not connect there.
#
#   percolate run examples/points.hcl --out results/points
#   percolate export results/points observable.db.summary

variable "samples" { default = 10000 }

lattice "hypercubic" "pair" {
  dimension = 2
  dilution  = "bond"
  terminals = "points"
  sizes     = [8, 16, 32, 64, 128]
  samples   = var.samples
  seed      = 1
}

engine "matching" "pair" {
  input = lattice.pair
  p     = 0.5
}

observable "red_bonds" "red" { input = engine.pair }
observable "backbone_fit" "db" { input = engine.pair }
