"""The peer: `bt` runs a quarterly top 100 by cap on a plain market, and prints its daily levels."""

import sys

import bt
import pandas as pd

folder = sys.argv[1]
shares = pd.read_csv(f"{folder}/securities.csv", index_col="security", keep_default_na=False)["shares"]
rows = pd.read_csv(f"{folder}/prices.csv", parse_dates=["date"], keep_default_na=False)
prices = rows.pivot(index="date", columns="security", values="price")


class WeighLargest(bt.Algo):
    def __call__(self, target):
        caps = (prices.loc[target.now] * shares).nlargest(100)
        target.temp["weights"] = (caps / caps.sum()).to_dict()
        return True


strategy = bt.Strategy("top-100", [bt.algos.RunQuarterly(), WeighLargest(), bt.algos.Rebalance()])
backtest = bt.Backtest(strategy, prices, integer_positions=False, progress_bar=False)
backtest.run()
backtest.strategy.prices.to_csv(sys.stdout)
