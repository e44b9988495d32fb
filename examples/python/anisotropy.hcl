# An observable written in Python: how strongly the backbone's bonds point from
# one bar to the other. The share tends to 1/2 as the lattice grows.
variable "python" { default = "python3" }
variable "samples" { default = 300 }

plugin "anisotropy" {
  command = [var.python, "anisotropy.py"]
}

lattice "hypercubic" "square" {
  dimension = 2
  sizes     = [8, 16, 32]
  samples   = var.samples
}

engine "matching" "square" { input = lattice.square }

observable "anisotropy" "bonds" { input = engine.square }
