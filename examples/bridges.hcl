# Bridges on the critical square torus, after Xu, Wang, Zhou, Garoni and Deng,
# Phys. Rev. E 89, 012120 (2014). Bridges and non-bridges each tend to 1/4 of
# the lattice's bonds, as L^(-5/4). The largest block and the largest cluster
# without bridges both grow as L^d_b.
#
#   percolate run examples/bridges.hcl --out results/bridges
#   percolate export results/bridges observable.sizes.summary

variable "samples" { default = 10000 }
variable "sizes" { default = [8, 12, 16, 24, 32, 48, 64, 96, 128] }

lattice "hypercubic" "torus" {
  dimension = 2
  dilution  = "bond"
  terminals = "wrap"
  sizes     = var.sizes
  samples   = var.samples
  seed      = 1
}

engine "clusters" "critical" {
  input     = lattice.torus
  p         = 0.5
  structure = true
}

observable "cluster_sizes" "sizes" { input = engine.critical }

observable "scaling_fit" "density" {
  for_each = toset(["branch", "junction", "bridge", "non_bridge"])
  input    = observable.sizes
  quantity = "${each.key}_density"
  limit    = true
  exponent = -1.25
}

observable "scaling_fit" "db" {
  for_each = toset(["largest_block", "largest_bridge_free"])
  input    = engine.critical
  column   = each.key
  name     = "d_b"
}
