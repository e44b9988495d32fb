"""Writes the images of this folder with the libraries that people use: python make.py"""
import numpy as np
import tifffile
from PIL import Image

# A rod that spans along axis 1 alone, with one dangling voxel and one loose one.
rod = np.zeros((3, 4, 5), bool)
rod[1, :, 2] = rod[1, 1, 3] = rod[2, 3, 0] = True
u1 = rod.astype("u1")

np.save("rod_bool.npy", rod)
np.save("rod_fortran_big.npy", np.asfortranarray(rod.astype(">i4") * -7))
np.savez("rod.npz", rod)
np.savez_compressed("rod_compressed.npz", scan=rod.astype("f4"))
np.savez("two_arrays.npz", scan=rod, spacing=np.ones(3))
grey = {"photometric": "minisblack"}
tifffile.imwrite("rod_as_planes.tif", u1, photometric="rgb", planarconfig="separate")
tifffile.imwrite("rod_as_colours.tif", u1.transpose(2, 1, 0), photometric="rgb")
tifffile.imwrite("rod_1bit.tif", rod, photometric="miniswhite")
tifffile.imwrite("rod_big_endian.tif", rod.astype("u2") * 258, byteorder=">", **grey)
tifffile.imwrite("rod_bigtiff.tif", rod.astype("i4"), bigtiff=True, byteorder=">", compression="zlib", **grey)
tifffile.imwrite("rod_imagej.tif", u1 * 255, imagej=True, metadata={"axes": "ZYX"})
tifffile.imwrite("rod_imagej_one_directory.tif", u1, imagej=True, truncate=True, metadata={"axes": "ZYX"})
tifffile.imwrite("rod_ome.tif", u1, ome=True, metadata={"axes": "ZYX", "UUID": "urn:uuid:0"}, **grey)
pages = [Image.fromarray(page) for page in u1 * 255]
for name in "tiff_lzw", "packbits":
    pages[0].save(f"rod_{name.removeprefix('tiff_')}.tif", save_all=True, append_images=pages[1:], compression=name)
tifffile.imwrite("hyperstack.tif", np.zeros((2, 2, 4, 5), "u1"), imagej=True, metadata={"axes": "ZCYX"})

# Values that tell every place apart, over several strips and partial tiles.
z, y, x = np.indices((2, 19, 21))
ramp = (101 * z + 7 * y + x * x) % 251
tifffile.imwrite("ramp_lzw_strips.tif", ramp.astype("u1"), compression="lzw", rowsperstrip=4, **grey)
tifffile.imwrite("ramp_tiles.tif", ramp.astype("u2"), tile=(16, 16), compression="zlib", predictor=True, byteorder=">", **grey)
tifffile.imwrite("ramp_differenced.tif", ramp.astype("i4"), compression="lzw", predictor=True, **grey)
tifffile.imwrite("ramp_float.tif", ramp.astype("f4"), compression="zlib", predictor=True, **grey)
tifffile.imwrite("ramp_packbits.tif", ramp.astype("u2"), compression="packbits", rowsperstrip=7, **grey)
np.save("ramp_half.npy", np.asfortranarray(ramp.astype(">f2")))

# The rod's middle slice.
flat = u1[1]
Image.fromarray(flat.astype(bool)).save("flat_1bit.png")
Image.fromarray(flat * 255).save("flat_grey.png")
Image.fromarray(flat.astype("u2") * 258).save("flat_16bit.png")
Image.fromarray(flat * 255).convert("RGBA").save("flat_rgba.png")
Image.fromarray(flat * 255).convert("LA").save("flat_grey_alpha.png")
Image.fromarray(flat * 255).convert("RGB").save("flat_rgb.tif")
Image.fromarray(np.dstack([flat * 255, flat * 0, flat * 16])).save("flat_red.png")
indexed = Image.fromarray(1 - flat)
indexed.putpalette([255] * 3 + [0] * 3)
indexed.save("flat_white_first.png")
