# How large a piece of a scan must be to stand for it: the porosity and the
# effective conductivity of cubes at random places, against their side L.
#
#   percolate run examples/representative_volume.hcl
#   percolate run examples/representative_volume.hcl --var file=/path/to/scan.tif --var phase=255 --var 'sizes=[16, 32, 64]'
#
# The cubes overlap, so the errors are those of this scan, and not of its material.

# By default, 64³ voxels: the pores among spheres of radius 4 that lie at random.
variable "file" { default = "data/grains.npz" }
variable "phase" { default = 1 } # the value of the voxels that conduct
variable "axis" { default = 0 }
variable "sizes" { default = [4, 6, 8, 12, 16, 24, 32] }

# At L = 8 and below. Larger cubes cost more and differ less, so they get fewer.
variable "samples" { default = 400 }

lattice "voxels" "cubes" {
  file    = var.file
  phase   = var.phase
  axis    = var.axis
  sizes   = var.sizes
  samples = [for size in var.sizes : ceil(var.samples * min(1, 8 / size))]
}

# Every pore is open.
engine "matching" "cubes" {
  input = lattice.cubes
  p     = 1
}

observable "representative_volume" "cubes" { input = engine.cubes }
