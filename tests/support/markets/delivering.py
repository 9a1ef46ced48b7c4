"""Two launches on ten days of the operating market, and a reader for the files that they deliver."""

import csv

from support.markets.operating_market import DAYS, prices, securities

LAST = DAYS[9]


def table(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def start(ledger, base=None):
    """AAA is in all-cap alone."""
    ledger.record(securities(AAA={"universes": "all-cap"}), prices(days=range(10)))
    ledger.controls(hold_bp=1e6, reason="The gate is not the subject")
    for rulebook in ("all-cap", "global-100"):
        ledger.launch(rulebook, on=DAYS[0], base=base)
    return ledger
