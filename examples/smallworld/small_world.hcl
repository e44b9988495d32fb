# An outside plugin in Go. Build it first, with `go build` in this folder.
variable "sizes" { default = [8, 16, 32] }
variable "samples" { default = 300 }
variable "shortcuts" { default = 0.05 }

plugin "small_world" {
  command = ["./smallworld"]
}

lattice "small_world" "grid" {
  shortcuts = var.shortcuts
  sizes     = var.sizes
  samples   = var.samples
}

engine "matching" "grid" { input = lattice.grid }

observable "pc_variance" "pc" { input = engine.grid }
