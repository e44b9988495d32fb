# A percolation study: occupy the sites of a square lattice at random until two
# bus bars connect, split the spanning cluster into red bonds, blobs and
# dangling ends, and fit how each grows with the lattice's size.
#
# `percolate run` runs this file, and `percolate validate` only checks it. Ask
# for more samples or sizes and run it again: only what is missing is made.

variable "samples" {
  description = "Samples of each size. Try --var samples=100000."
  default     = 20000
}

variable "seed" { default = 1 }

# A block is KIND "PLUGIN" "NAME", and others refer to it as KIND.NAME.
lattice "hypercubic" "square" {
  dimension = 2      # 2 to 7
  dilution  = "site" # or "bond"
  sizes     = [8, 12, 16, 24, 32, 48, 64, 96, 128, 192, 256]
  samples   = var.samples # one number, or one for each size
  seed      = var.seed

  # terminals = "wrap" # a torus, whose exponents converge faster; or "points"
  # boundary  = "open" # the sides are periodic otherwise
}

# The engine finds each sample's threshold and backbone.
engine "matching" "square" {
  input = lattice.square

  # p     = linspace(0.55, 0.65, 11) # fixed occupations instead of the threshold
  # store = ["blobs"]                # also keep a row for every blob
}

# Each observable has a table of means, `summary`, and one of estimates, `fit`.
observable "red_bonds" "red" { input = engine.square }      # 1/ν, exactly 3/4
observable "blobs" "blobs" { input = engine.square }        # τ
observable "dangling_ends" "ends" { input = engine.square } # d_f, exactly 91/48
observable "pc_variance" "pc" { input = engine.square }     # 1/ν and p_c
observable "backbone_fit" "db" { input = engine.square }    # d_b, exactly 1.6433...

# What `percolate submit` asks of a Slurm cluster:
# slurm {
#   shards = 16
#   cpus   = 4
#   memory = "4G"
#   time   = "2h"
# }
