"""Every observable's summary as one wide table, with a row for each size.

    python3 with_pandas.py results/quickstart
"""
import sys
from pathlib import Path

import pandas as pd

folders = Path(sys.argv[1]).glob("tables/observable.*/summary")
summaries = pd.concat(pd.read_parquet(folder) for folder in folders)
summaries.pivot(index="L", columns="quantity", values="value").to_csv(sys.stdout)
