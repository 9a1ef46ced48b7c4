"""The peer: `bt` reads a plain market once, and prints the daily levels of a quarterly top N for each N."""

import sys

import bt
import pandas as pd

folder, *sizes = sys.argv[1:]
shares = pd.read_csv(f"{folder}/securities.csv", index_col="security", keep_default_na=False)["shares"]
rows = pd.read_csv(f"{folder}/prices.csv", parse_dates=["date"], keep_default_na=False)
prices = rows.pivot(index="date", columns="security", values="price")


class WeighLargest(bt.Algo):
    def __init__(self, count):
        super().__init__()
        self.count = count

    def __call__(self, target):
        caps = (prices.loc[target.now] * shares).nlargest(self.count)
        target.temp["weights"] = (caps / caps.sum()).to_dict()
        return True


for size in map(int, sizes):
    strategy = bt.Strategy(f"top-{size}", [bt.algos.RunQuarterly(), WeighLargest(size), bt.algos.Rebalance()])
    backtest = bt.Backtest(strategy, prices, integer_positions=False, progress_bar=False)
    backtest.run()
    backtest.strategy.prices.to_csv(sys.stdout)
