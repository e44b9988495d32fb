# The giant component of Erdős–Rényi random graphs. L is the number of nodes,
# and p is the mean degree. The component appears at p = 1.
#
#   percolate run examples/python/erdos_renyi.hcl --out results/erdos_renyi
#   percolate report results/erdos_renyi

variable "python" { default = "python3" }
variable "sizes" { default = [500, 1000, 2000, 4000, 8000, 16000] }
variable "samples" { default = 2000 }

plugin "erdos_renyi" {
  command = [var.python, "erdos_renyi.py"]
}

# The strength tends to the largest root of S = 1 - exp(-pS): 0 up to p = 1,
# and then 0.583 at 1.5, 0.797 at 2 and 0.940 at 3.
lattice "erdos_renyi" "dense" {
  max_degree = 3
  sizes      = var.sizes
  samples    = 100
}

engine "clusters" "growth" {
  input = lattice.dense
  p     = linspace(0.25, 3, 12)
}

observable "cluster_sizes" "giant" { input = engine.growth }

# Near the threshold the largest clusters are L^(2/3) f((p - 1) L^(1/3)), and
# the collapse is told none of these three numbers. It takes the second largest,
# as the giant's own corrections fall too slowly for it.
lattice "erdos_renyi" "sparse" {
  max_degree = 1.2
  sizes      = var.sizes
  samples    = var.samples
}

engine "clusters" "window" {
  input = lattice.sparse
  p     = linspace(0.8, 1.2, 21)
}

observable "collapse" "threshold" {
  input  = engine.window
  column = "second_cluster"
}

# At the threshold itself, d_f is that 2/3.
engine "clusters" "critical" {
  input = lattice.sparse
  p     = 1
}

observable "cluster_sizes" "critical" { input = engine.critical }
