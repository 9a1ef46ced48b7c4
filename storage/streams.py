"""The names of the ledger's streams.

Inputs are filed under the index day that they count for, so a run reads only the days that it calculates.
"""

from datetime import date
from functools import cache

from groundrules.domain import index_days
from groundrules.domain.event import Event
from groundrules.domain.events import desk, feeds, recorded
from groundrules.domain.facts import Fact, Security, Withholding

LEDGER = "ledger"
JOURNAL = "journal"
"""One event for each command that records input. Its version is what two writers compete for."""
SECURITIES = "securities"
TICKERS = "tickers"
WITHHOLDING = "withholding"
LAUNCHES = "launches"
"""Launches, amendments and cessations: a run needs all of their parent series from the first day."""
ACKNOWLEDGEMENTS = "acknowledgements"
DESK = "desk"
"""Controls and approvals."""
SNAPSHOTS = "snapshots"
NOTICES = "notices"
"""These two hold what vendors said. Only `record` reads them, and it skips entries that were undone."""
DAY_PREFIX = "day/"
INDEX_PREFIX = "index/"
GATE_PREFIX = "gate/"
BULLETIN_PREFIX = "bulletin/"

_HOMES: dict[type[Event], str] = {
    kind: stream
    for stream, kinds in {
        LEDGER: (recorded.LedgerCreated, recorded.FormatRaised),
        JOURNAL: (recorded.EntryMade,),
        SECURITIES: (Security, recorded.SecurityWithdrawn),
        TICKERS: (recorded.TickersListed, recorded.ClosesBackAdjusted),
        WITHHOLDING: (Withholding, recorded.WithholdingWithdrawn),
        LAUNCHES: (recorded.IndexLaunched, recorded.LaunchWithdrawn, recorded.Amendment, recorded.Cessation),
        ACKNOWLEDGEMENTS: (recorded.FindingAcknowledged, recorded.AcknowledgementWithdrawn),
        SNAPSHOTS: (feeds.SnapshotRecorded,),
        NOTICES: (feeds.NoticeRecorded,),
        DESK: (desk.ControlsSet, desk.ApprovalRequested, desk.EntriesApproved),
    }.items()
    for kind in kinds
}
_DATED = (Fact, recorded.PricesRecorded, recorded.RatesRecorded)
INPUT_STREAMS = frozenset(_HOMES.values())


def home_of(event: Event) -> str | None:
    """The stream in which the rules look for an input. A withdrawal has none: it follows its fact."""
    home = _HOMES.get(type(event))
    return of_day(event.day) if home is None and isinstance(event, _DATED) else home


@cache
def of_day(day: date) -> str:
    """The stream of the closes, rates and facts that count for a date's index day."""
    return f"{DAY_PREFIX}{index_days.on_or_after(day)}"


def of_family(family: str) -> str:
    """The stream of one launch's decisions."""
    return f"{INDEX_PREFIX}{family}"


def of_gate(family: str) -> str:
    """The stream of the holds that one launch has met, or gone past."""
    return f"{GATE_PREFIX}{family}"


def of_bulletins(family: str) -> str:
    """The stream of what a launch's subscribers are told."""
    return f"{BULLETIN_PREFIX}{family}"


def day_of(stream: str) -> date | None:
    """The index day whose stream this is, if it is one."""
    return date.fromisoformat(stream.removeprefix(DAY_PREFIX)) if stream.startswith(DAY_PREFIX) else None
