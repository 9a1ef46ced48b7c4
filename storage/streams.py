"""The names of the ledger's streams.

Inputs are filed under the index day that they count for, so a run reads only the days that it calculates.
"""

from datetime import date

from groundrules.domain import index_days

LEDGER = "ledger"
JOURNAL = "journal"
"""One event for each command that records input. Its version is what two writers compete for."""
SECURITIES = "securities"
TICKERS = "tickers"
WITHHOLDING = "withholding"
LAUNCHES = "launches"
"""Launches and amendments: a run needs all of their parent series from the first day."""
ACKNOWLEDGEMENTS = "acknowledgements"
DAY_PREFIX = "day/"
INDEX_PREFIX = "index/"


def of_day(day: date) -> str:
    return f"{DAY_PREFIX}{index_days.on_or_after(day)}"


def of_family(family: str) -> str:
    return f"{INDEX_PREFIX}{family}"
