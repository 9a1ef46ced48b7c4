"""The names of the ledger's streams.

Inputs are filed under the index day that they count for, so a run reads only the days that it calculates.
"""

from datetime import date
from functools import cache

from groundrules.domain import index_days
from groundrules.domain.event import Event
from groundrules.domain.events import recorded
from groundrules.domain.facts import Fact, Security, Withholding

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

_HOMES: dict[type[Event], str] = {
    recorded.LedgerCreated: LEDGER,
    recorded.EntryMade: JOURNAL,
    recorded.TickersListed: TICKERS,
    recorded.ClosesBackAdjusted: TICKERS,
    recorded.IndexLaunched: LAUNCHES,
    recorded.Amendment: LAUNCHES,
    Security: SECURITIES,
    Withholding: WITHHOLDING,
}
_DATED = (Fact, recorded.PricesRecorded, recorded.RatesRecorded)
INPUT_STREAMS = frozenset(_HOMES.values())


def home_of(event: Event) -> str | None:
    """The stream in which the rules look for an input. A withdrawal has none: it follows its fact."""
    home = _HOMES.get(type(event))
    return of_day(event.day) if home is None and isinstance(event, _DATED) else home


@cache
def of_day(day: date) -> str:
    return f"{DAY_PREFIX}{index_days.on_or_after(day)}"


def of_family(family: str) -> str:
    return f"{INDEX_PREFIX}{family}"
