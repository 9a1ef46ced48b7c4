"""`backtest`: run designs over history, and record nothing."""
