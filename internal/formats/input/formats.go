package input

import (
	"regexp"
	"slices"
)

// Kind says what a format holds.
type Kind uint8

// The kinds of format.
const (
	Foreign Kind = iota // named, but not read
	Image
	Network
	Arrays // either an image or a network
)

// Format is a row of the table by which files are identified.
type Format struct {
	Name string
	Kind Kind

	// A foreign format says how to convert it. If it is text, its rows may be bonds
	// after all, and SettledBy lists the options by which a user shows that they know where.
	cure      string
	SettledBy []string

	// Any one of these identifies the content.
	magic []magic
	text  *regexp.Regexp // of its opening, in lower case and with LF for every line end
	is    func(*opening) bool

	only func(*opening) bool // narrows magic and text

	// The ends of names, for content that nothing identifies: if it is not text, and in any case.
	binaryNames, names string
}

type magic struct {
	offset int
	bytes  string
}

func at(offset int, choices ...string) (all []magic) {
	for _, bytes := range choices {
		all = append(all, magic{offset, bytes})
	}
	return all
}

func starts(pattern string) *regexp.Regexp { return regexp.MustCompile(`\A\s*(?:` + pattern + `)`) }

// NpyMagic starts an npy file.
const NpyMagic = "\x93NUMPY"

// The formats that are read.
var (
	Folder = &Format{Name: "a folder", Kind: Image}
	TIFF   = &Format{Name: "TIFF", Kind: Image, magic: at(0, "II*\x00", "MM\x00*", "II+\x00", "MM\x00+"), binaryNames: ".tif .tiff .btf .tf8"}
	PNG    = &Format{Name: "PNG", Kind: Image, magic: at(0, "\x89PNG"), binaryNames: ".png"}
	BMP    = &Format{Name: "BMP", Kind: Image, is: isBMP, binaryNames: ".bmp"}
	NRRD   = &Format{Name: "NRRD", Kind: Image, text: starts(`nrrd00\d\d *\n`), names: ".nrrd"}
	VTK    = &Format{Name: "legacy VTK", Kind: Image, text: starts(vtkBanner + `dataset\s+structured_points`)}
	VTI    = &Format{Name: "VTI", Kind: Image, text: starts(xmlProlog + `<vtkfile[^>]*\stype\s*=\s*["']imagedata`)}
	Raw    = &Format{Name: "raw", Kind: Image, names: ".raw .vol .bin"}

	MetaImage = &Format{Name: "MetaImage", Kind: Image, text: starts(`objecttype *= *image|ndims = \d\s+dimsize|(?:#.*\n\s*)*\w+[ \t]*=(?s:.*)element(?:type|datafile)[ \t]*=`), names: ".mhd .mha"}

	Npy    = &Format{Name: "npy", Kind: Arrays, magic: at(0, NpyMagic), binaryNames: ".npy"}
	Npz    = &Format{Name: "npz", Kind: Arrays, is: isNpz}
	MATLAB = &Format{Name: "MATLAB", Kind: Arrays, magic: at(124, "\x00\x01IM", "\x01\x00MI"), text: starts(`matlab 5\.0 mat-file`)}

	Parquet = &Format{Name: "Parquet", Kind: Network, magic: at(0, "PAR1"), binaryNames: ".parquet"}
	Arrow   = &Format{Name: "Arrow", Kind: Network, magic: at(0, "ARROW1\x00\x00"), is: isArrowStream}
	Statoil = &Format{Name: "Statoil", Kind: Network, text: starts(statoilStart), names: "link1.dat"}

	MatrixMarket = &Format{Name: "Matrix Market", Kind: Network, text: starts(`[%" ]*matrixmarket`), names: ".mtx"}

	// SPICE is foreign, but its resistors can be read as a list of bonds.
	SPICE = &Format{Name: "a SPICE netlist", is: isSPICE, SettledBy: byColumns, cure: "keep only the lines of its resistors, and say {columns 2,3}"}

	// XYZ is foreign to all but the reader of points.
	XYZ = &Format{Name: "XYZ", is: isXYZ, SettledBy: bySkip, cure: "its rows are points and not bonds, so give it to the lattice particles"}

	// JSON is foreign, but a table may have an object on each line.
	JSON = &Format{Name: "JSON", text: starts(`\{\s*"|\[\s*[\[{]`), names: ".json", cure: viaNetworkX}

	// Edges is any text, and Binary anything else, that the table does not know.
	Edges  = &Format{Name: "text", Kind: Network}
	Binary = &Format{Name: "binary data of no known format", SettledBy: []string{"delimiter"},
		cure: "if it holds raw voxels, give {shape Z,Y,X} and {dtype uint8}; otherwise " + saveEither}
)

const (
	// A count, and then the first throat: 1, two pores, a radius and two more numbers.
	statoilStart = `\d+[ \t]*\n\s*1(?:[ \t]+-?\d+){2}[ \t]+(?:\d*[.,]\d*[1-9]\S*|[\d.,]+e-\d+)(?:[ \t]+\S+){2}[ \t]*(?:\n|\z)`

	vtkBanner = `# *vtk datafile.*\n.*\n\s*(?:ascii|binary)\s+`
	xmlProlog = `(?:<\?xml[^>]*>\s*|<!--(?s:.*?)-->\s*|<!doctype[^>]*>\s*)*`

	saveEither  = "save an image as TIFF or npy, or a list of bonds as CSV"
	viaFiji     = "open it in Fiji, and save it as TIFF"
	viaNetworkX = "load it in NetworkX or igraph, and save its list of edges as CSV"
	viaH5py     = "load the array with h5py, and save it with numpy.save"
	viaParaView = "resample it to an image in ParaView and save that as VTI, or save a list of bonds as CSV"
	sayAtoms    = "if it lists the bonds of one time step, say {skip 9} and which columns hold the two atoms, as in {columns 2,3}"
	unpack      = "unpack it first; only gzip, and a zip of one file, are undone"
)

var (
	lammpsDump = starts(`item: (?:timestep|time|units) *\n`)

	byColumns = []string{"columns"}
	bySkip    = []string{"columns", "skip"} // below its header, a row may start with the two ends
	byAny     = []string{"columns", "skip", "header", "ids", "weights"}
)

// formats is searched in order: first by content, and then by name.
var formats = slices.Concat([]*Format{
	{Name: "MATLAB 7.3 (HDF5)", magic: at(124, "\x00\x02IM", "\x02\x00MI"), text: starts(`matlab 7\.3 mat-file`), cure: "save it again in MATLAB with save -v7"},
	TIFF, PNG, BMP, NRRD, VTK, VTI, MetaImage, Npy, Npz, MATLAB, Parquet, Arrow, MatrixMarket, Statoil, Raw,
}, foreignBinaries, foreignTexts)

var foreignBinaries = []*Format{
	{Name: "a spreadsheet or an office document", is: isOffice, magic: at(0, "\xd0\xcf\x11\xe0"), cure: "save the sheet as CSV"},
	{Name: "a Zarr store", is: isZarr, cure: "load the array with zarr, and save it with numpy.save"},
	{Name: "a zip of several files", is: isZipOfSeveral, cure: "unpack it, and name one file, or a folder of slices"},
	{Name: "a zip that is empty or cut short", magic: at(0, zipMagic, "PK\x05\x06"), cure: "copy or pack it again"},
	{Name: "a tar archive", magic: at(257, "ustar\x00", "ustar  \x00"), cure: unpack},
	{Name: "an xz archive", magic: at(0, "\xfd7zXZ\x00"), cure: unpack},
	{Name: "a bzip2 archive", magic: at(4, "1AY&SY"), cure: unpack},
	{Name: "a zstd archive", magic: at(0, "\x28\xb5\x2f\xfd"), cure: unpack},
	{Name: "an LZ4 archive", magic: at(0, "\x04\x22\x4d\x18"), cure: unpack},
	{Name: "a 7z archive", magic: at(0, "7z\xbc\xaf\x27\x1c"), cure: unpack},
	{Name: "a RAR archive", magic: at(0, "Rar!\x1a\x07"), cure: unpack},

	{Name: "NetCDF", magic: at(0, "CDF\x01", "CDF\x02", "CDF\x05"), is: isNetCDF4, cure: "load the array with xarray, and save it with numpy.save"},
	{Name: "HDF5", magic: slices.Concat(at(0, hdf5Magic), at(512, hdf5Magic), at(1024, hdf5Magic), at(2048, hdf5Magic)), cure: viaH5py},
	{Name: "HDF4", magic: at(0, "\x0e\x03\x13\x01"), cure: "load the array with pyhdf, and save it with numpy.save"},
	{Name: "Octave's own format", magic: at(0, "Octave-1-L", "Octave-1-B"), text: starts(`# created by octave.*\n# name:`), only: isNoOctaveTable,
		cure: "save it again in Octave with save -v7"},
	{Name: "MATLAB 4, or another kind of .mat file", binaryNames: ".mat", cure: "save it again in MATLAB with save -v7"},
	{Name: "NIfTI", magic: slices.Concat(at(344, "n+1\x00", "ni1\x00"), at(4, "n+2\x00", "ni2\x00")), binaryNames: ".nii", cure: viaFiji},
	{Name: "an Analyze header", magic: at(0, "\x5c\x01\x00\x00", "\x00\x00\x01\x5c"), cure: viaFiji},
	{Name: "MRC", magic: at(208, "MAP ", "MAP\x00"), binaryNames: ".mrc .mrcs .ccp4", cure: "load it with mrcfile, and save it with numpy.save"},
	{Name: "DICOM", magic: at(128, "DICM"), binaryNames: ".dcm .dicom", cure: "import the series in Fiji, and save it as TIFF"},
	{Name: "FITS", text: starts(`simple  = +t`), cure: viaFiji},
	{Name: "a microscope's own format", magic: at(0, "ZISRAWFILE", "\xda\xce\xbe\x0a"), binaryNames: ".czi .nd2 .lif .dm3 .dm4", cure: viaFiji},
	{Name: "JPEG", magic: at(0, "\xff\xd8\xff"), cure: "it blurs the phases, so save the original as PNG or TIFF"},
	{Name: "JPEG 2000", magic: slices.Concat(at(4, "jP  \r\n"), at(0, "\xff\x4f\xff\x51")), cure: viaFiji},
	{Name: "GIF", magic: at(0, "GIF87a", "GIF89a"), cure: viaFiji},
	{Name: "WebP", magic: at(8, "WEBPVP8"), cure: "save it as PNG"},
	{Name: "PNM (PBM, PGM or PPM)", text: starts(`p[1-7] *\n(?:#.*\n|\s)*(?:\d+\s+\d+\s|width )`), is: isBinaryPNM, names: ".pbm .pgm", cure: viaFiji},
	{Name: "PDF", text: starts(`%pdf-\d`), cure: saveEither},
	{Name: "an STL surface", text: starts(`solid.*\n\s*facet normal`), is: isBinarySTL, binaryNames: ".stl", cure: "turn it into voxels, as with trimesh, and save them with numpy.save"},
	{Name: "a Python pickle", magic: at(0, "\x80\x04\x95", "\x80\x05\x95"), binaryNames: ".pkl .pickle .gpickle", cure: "load it in Python, and " + saveEither},
	{Name: "R data", magic: at(0, "RDX2\n", "RDX3\n", "X\n\x00\x00\x00"), cure: "load it in R, and save the bonds with write.csv"},
	{Name: "an SQLite database", magic: at(0, "SQLite format 3\x00"), cure: "export the table of bonds as CSV"},
	{Name: "Feather 1", magic: at(0, "FEA1"), cure: "save it as Feather 2 or Parquet"},
}

var foreignTexts = []*Format{
	{Name: "a Git LFS pointer", text: starts(`version https:`), cure: "fetch the file itself with git lfs pull"},
	{Name: "Avizo (AmiraMesh)", text: starts(`# *(?:amiramesh|avizo|hypersurface)(?: +3d| +[\d.]+)? +(?:binary|ascii\s(?s:.*)(?:define |parameters *\{|@1))`), SettledBy: bySkip,
		cure: "export a volume from Avizo as 3D TIFF, or a spatial graph's segments as CSV"},
	{Name: "a legacy VTK mesh", text: starts(`# *vtk datafile`), names: ".vtk", SettledBy: bySkip, cure: viaParaView},
	{Name: "VTK XML of another kind than a single image", text: starts(xmlProlog + `<vtkfile`), cure: viaParaView},
	{Name: "GraphML", text: starts(xmlProlog + `<graphml`), cure: viaNetworkX},
	{Name: "GEXF", text: starts(xmlProlog + `<gexf`), cure: viaNetworkX},
	{Name: "a web page", text: starts(`<!doctype html|` + xmlProlog + `<html`), cure: "download the file itself, and not the page that shows it"},
	{Name: "XML", text: starts(`<\?xml|<!doctype|<svg\s`), cure: saveEither},
	JSON,
	{Name: "Pajek", text: starts(`(?:%.*\n\s*)*\*(?:vertices|network)`), SettledBy: bySkip, cure: viaNetworkX},
	{Name: "GML", text: starts(`(?:#.*\n\s*)*(?:graph\s+\[|creator\s+")`), names: ".gml", cure: viaNetworkX},
	{Name: "DOT", text: starts(`(?:(?://|#).*\n\s*|/\*(?s:.*?)\*/\s*)*(?:strict\s+)?(?:di)?graph\s*(?:\w+\s*|"[^"]*"\s*)?\{\s`), names: ".dot .gv", SettledBy: byColumns, cure: viaNetworkX},
	{Name: "an adjacency list", names: ".adjlist", cure: viaNetworkX},
	{Name: "Cytoscape's SIF", names: ".sif", cure: "export its table of edges as CSV"},
	{Name: "DIMACS", text: starts(`(?:c(?:[ \t].*)?\n\s*)*p[ \t]+[a-z]+[ \t]+\d+[ \t]+\d+[ \t]*\n\s*(?:c(?:[ \t].*)?\n\s*)*[aen][ \t]+\d`), SettledBy: byColumns,
		cure: "keep only the lines of its edges or arcs, and say {columns 2,3}"},
	{Name: "a LAMMPS dump", text: lammpsDump, only: startsWithTypes, SettledBy: byColumns, cure: sayAtoms},
	{Name: "a LAMMPS dump", text: lammpsDump, SettledBy: bySkip, cure: sayAtoms},
	{Name: "LAMMPS data", is: isLAMMPSData, SettledBy: byColumns,
		cure: "keep only its section Bonds, whose rows are a number, a type and two atoms, and say {columns 3,4}"},
	{Name: "an ESRI grid", text: starts(`ncols[ \t]+\d+\s+nrows[ \t]|nrows[ \t]+\d+\s+ncols[ \t]`), cure: "convert it to TIFF with gdal_translate"},
	{Name: "a Gmsh or PLY mesh", text: starts(`\$meshformat|ply\nformat `), SettledBy: bySkip, cure: saveEither},
	XYZ, SPICE,
	{Name: "one of a Statoil network's other files", names: "link2.dat node1.dat node2.dat", cure: "the one to read is *_link1.dat"},
	{Name: "METIS", is: isMETIS, names: ".graph", SettledBy: byColumns, cure: "its rows list each node's neighbours, so save a row for each bond as CSV"},
	{Name: "voxels as text, one a line", is: isColumn, cure: "load them with numpy.loadtxt, reshape them, and save them with numpy.save"},
	{Name: "a picture as text, or an adjacency matrix", is: isPicture, SettledBy: []string{"columns", "windings"},
		cure: "load it with numpy.loadtxt, and save a picture with numpy.save, or a matrix with scipy.io.mmwrite"},
	{Name: "a table of voxels, or of all the entries of a matrix", is: isVoxelTable, SettledBy: byAny,
		cure: "save an image's values as an array with numpy.save, or keep only the rows that are bonds"},
	{Name: "a table of coordinates", is: isCoordinates, SettledBy: byAny, cure: "its rows are points and not bonds, so give it to the lattice particles"},
}
