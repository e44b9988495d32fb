# A lattice typed in as its unit cell. The Lieb lattice is a square lattice with
# one more site on each bond:
#
#   2
#   |
#   0 - 1
#
#   percolate run examples/unit_cell.hcl
#
# Two bonds in series are one of the square lattice's, so p_c = √(1/2) = 0.7071.

variable "samples" { default = 5000 }

lattice "unit_cell" "lieb" {
  dimension = 2
  sites     = [[0, 0], [0.5, 0], [0, 0.5]]
  bonds = [
    { from = 0, to = 1, offset = [0, 0] },
    { from = 1, to = 0, offset = [1, 0] },
    { from = 0, to = 2, offset = [0, 0] },
    { from = 2, to = 0, offset = [0, 1] },
  ]

  dilution  = "bond"
  terminals = "wrap"
  sizes     = [4, 6, 8, 12, 16, 24, 32, 48]
  samples   = var.samples
}

engine "matching" "lieb" {
  input = lattice.lieb
}

observable "pc_variance" "pc" { input = engine.lieb }
observable "backbone_fit" "db" { input = engine.lieb }
