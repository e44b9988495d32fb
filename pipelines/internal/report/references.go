package report

import "github.com/percolate/percolate/pipelines/internal/config"

// The works that a report may cite. Those of the thresholds are in their table.
const (
	moukarzelPaper   = `C. Moukarzel, "A fast algorithm for backbones", Int. J. Mod. Phys. C 9, 887 (1998).`
	leath            = "P. L. Leath, Phys. Rev. B 14, 5046 (1976)."
	newmanZiff       = "M. E. J. Newman and R. M. Ziff, Phys. Rev. E 64, 016706 (2001)."
	newmanZiffLetter = "M. E. J. Newman and R. M. Ziff, Phys. Rev. Lett. 85, 4104 (2000)."
	xu               = "X. Xu, J. Wang, Z. Zhou, T. M. Garoni and Y. Deng, Phys. Rev. E 89, 012120 (2014)."
	balberg          = "I. Balberg, C. H. Anderson, S. Alexander and N. Wagner, Phys. Rev. B 30, 3933 (1984)."
	salmon           = `J. K. Salmon, M. A. Moraes, R. O. Dror and D. E. Shaw, "Parallel random numbers: as easy as 1, 2, 3", SC11 (2011).`

	smirnovWerner = "S. Smirnov and W. Werner, Math. Res. Lett. 8, 729 (2001)."
	nolin         = "Nolin, Qian, Sun and Zhuang, arXiv:2309.05050."
	zhou          = "Zhou et al., Phys. Rev. E 86, 061101 (2012), arXiv:1112.3428."
	wang          = config.Wang
	zhang         = "Zhang, Hou, Fang, Hu and Deng, arXiv:2004.11289."
	grassberger   = "P. Grassberger, Physica A 262, 251 (1999)."
	ziffFinch     = "R. M. Ziff, S. R. Finch and V. S. Adamchik, arXiv:cond-mat/9707168."
	batrouni      = "G. G. Batrouni, A. Hansen and B. Larson, arXiv:cond-mat/9508041."
)
