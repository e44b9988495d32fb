package pipelines

import "github.com/percolate/percolate/internal/outfile"

var writeOutput = outfile.Write
