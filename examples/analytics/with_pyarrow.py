"""The mean number of red bonds at each size, from a stream that need not fit in memory.

    percolate export results/quickstart engine.square --format arrow | python3 with_pyarrow.py
"""
import sys
from collections import Counter

import pyarrow as pa

samples, red_bonds = Counter(), Counter()
for batch in pa.ipc.open_stream(sys.stdin.buffer):
    totals = pa.table(batch).group_by("L").aggregate([("red_bonds", "count"), ("red_bonds", "sum")])
    for row in totals.to_pylist():
        samples[row["L"]] += row["red_bonds_count"]
        red_bonds[row["L"]] += row["red_bonds_sum"]

print("L,n_samples,red_bonds")
for size in sorted(samples):
    print(size, samples[size], red_bonds[size] / samples[size], sep=",")
