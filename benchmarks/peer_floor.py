"""The floor: polars and bare numpy work out a quarterly top 100, checking nothing and storing nothing."""

import sys

import numpy as np
import polars as pl

folder = sys.argv[1]
securities = pl.read_csv(f"{folder}/securities.csv")
tickers = pl.Enum(securities["security"])
rows = pl.read_csv(f"{folder}/prices.csv", schema={"date": pl.Date, "security": tickers, "price": pl.Float64})
days = rows["date"].unique().sort()
caps = np.zeros((len(days), len(securities)))
caps[days.search_sorted(rows["date"]), rows["security"].to_physical()] = rows["price"]
caps *= securities["shares"].to_numpy()

level, held, quarter = 1000.0, None, None
for row, day in enumerate(days):
    if held is not None:
        level *= caps[row, held].sum() / caps[row - 1, held].sum()
    if quarter != (quarter := (day.month - 1) // 3):
        held = np.argsort(-caps[row])[:100]
    print(f"{day},{level}")
