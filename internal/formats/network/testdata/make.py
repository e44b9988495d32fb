"""Writes the tables of this folder with the libraries that people use: python make.py"""
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq

bonds = {"source": [1, 2, 2, 3, 4, 3], "target": [2, 3, 4, 5, 5, -6], "radius": [0.5, 1.5, 2.5, 3.5, 4.5, 5.5]}
table, frame = pa.table(bonds), pd.DataFrame(bonds)
pq.write_table(table, "groups.parquet", row_group_size=4, compression="zstd")
pq.write_table(pa.table({"place": [{"x": 1, "y": 2}] * 6, **bonds}), "nested_first.parquet")
frame.astype({"source": "float64", "target": "int8"}).to_parquet("floats.parquet")
frame.astype(str).astype("category").to_parquet("categories.parquet")
frame.astype({"source": "uint16", "target": str}).to_feather("pandas.feather")
pl.DataFrame(bonds).cast({"source": pl.String}).write_ipc("polars.arrow")
pl.DataFrame(bonds).cast({"source": pl.Decimal(10, 2)}).write_parquet("polars.parquet")
with pa.ipc.new_stream("stream.arrows", table.schema) as stream:
    stream.write_table(table, max_chunksize=4)
pq.write_table(pa.table({"u": [1, 2], "v": [2, None]}), "bad_null.parquet")
pq.write_table(pa.table({"u": [[1]], "v": [2]}), "bad_list.parquet")
pq.write_table(pa.table({"u": pa.array([2.0**24], pa.float32()), "v": [2]}), "bad_float32.parquet")
pq.write_table(pa.table({"u": [1], "v": [2]}), "bad_lz4.parquet", compression="lz4")
pd.DataFrame([[0, 1, 0], [1, 0, 1], [0, 1, 0]], columns=list("012")).to_parquet("bad_matrix.parquet")
