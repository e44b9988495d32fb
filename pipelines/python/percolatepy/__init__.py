"""percolate from Python. Each call runs the command once, over pipes, so its results are the command's.

Keywords are the command's flags, with _ for -: `percolate COMMAND --help` explains them. The helper
for writing plugins is the module `percolatepy.plugin`.
"""

from ._errors import PercolateError, PercolateWarning, UsageError
from ._fits import Collapse, Fit, Parameter, collapse, fit
from ._results import Backbone, Clusters, Crossing, Flow, Role, Transport
from ._structures import backbone, clusters, transport
from ._study import Estimate, Study, load, run

__all__ = [
    "Backbone", "Clusters", "Collapse", "Crossing", "Estimate", "Fit", "Flow", "Parameter", "PercolateError", "PercolateWarning",
    "Role", "Study", "Transport", "UsageError", "backbone", "clusters", "collapse", "fit", "load", "run", "transport",
]
