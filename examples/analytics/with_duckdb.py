"""The backbone's mean mass at each size and its local slope, in SQL on the stored files.

    python3 with_duckdb.py results/quickstart
"""
import sys

import duckdb

QUERY = """
    WITH means AS (
        SELECT L, count(*) AS n_samples, avg(backbone_bonds) AS backbone_bonds
        FROM read_parquet($files)
        GROUP BY L
    )
    SELECT *, ln(backbone_bonds / lag(backbone_bonds) OVER sizes) / ln(L / lag(L) OVER sizes) AS slope
    FROM means
    WINDOW sizes AS (ORDER BY L)
    ORDER BY L
"""

files = f"{sys.argv[1]}/tables/engine.square/samples/*.parquet"
duckdb.execute(QUERY, {"files": files}).df().to_csv(sys.stdout, index=False)
