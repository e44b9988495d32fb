"""The thresholds' mean, width and skewness at each size, from a lazy scan of the stored files.

    python3 with_polars.py results/quickstart
"""
import sys

import polars as pl

threshold = pl.col("occupied_fraction")
moments = (
    pl.scan_parquet(f"{sys.argv[1]}/tables/engine.square/samples/*.parquet")
    .filter(pl.col("spans"))
    .group_by("L")
    .agg(n_samples=pl.len(), p_c=threshold.mean(), sigma=threshold.std(), skewness=threshold.skew())
    .sort("L")
)
print(moments.collect().write_csv(), end="")
