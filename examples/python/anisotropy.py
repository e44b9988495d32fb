"""An observable that measures each sample, and reduces the rows to a summary."""

import collections
import math

import numpy as np

import percolate_plugin as pp


def measure(params, sample):
    if not sample.spans:
        return {}
    u, v = sample.bonds["u"], sample.bonds["v"]
    inside = (u >= 0) & (v >= 0)  # not a contact with a bar
    if not inside.any():
        return {}
    site, x = sample.sites["site"], sample.sites["x0"]  # in order of number
    along = x[np.searchsorted(site, u[inside])] != x[np.searchsorted(site, v[inside])]
    return {"along": along.mean()}


def reduce(params, inputs, streams):
    # Sums are taken row by row, so that they cannot depend on where batches end.
    sums = collections.defaultdict(lambda: [0, 0.0, 0.0])
    for batch in streams[0]:
        for row in batch.to_pylist():
            if row["along"] is not None:
                total = sums[row["L"], row.get("p")]
                total[0] += 1
                total[1] += row["along"]
                total[2] += row["along"] ** 2
    summary = []
    for (size, p), (n, first, second) in sums.items():
        mean = first / n
        error = math.sqrt(max(second / n - mean**2, 0) / (n - 1)) if n > 1 else None
        summary.append({"L": size, "p": p, "quantity": "along", "value": mean, "error": error, "n_samples": n})
    return {"summary": summary}


pp.serve(pp.Observable(
    name="anisotropy",
    help="The share of the backbone's bonds that lead along axis 0.",
    version=1,
    terminals=["bars", "wrap"],
    measure=pp.Measure(measure, columns={"along": ("float64", "that share, contacts apart")},
                       reads={"bonds": ["u", "v"], "sites": ["site", "x0"]}, backbone_only=True),
    tables={"summary": {"L": "int64", "p": "float64", "quantity": "string",
                        "value": "float64", "error": "float64", "n_samples": "int64"}},
    reduce=reduce,
))
