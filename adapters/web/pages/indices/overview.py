"""Every index at a glance, with its latest value and the rules' recent warnings."""

from __future__ import annotations

from collections import defaultdict
from datetime import date, datetime, timedelta

import attrs
from fastapi import APIRouter
from fastapi.responses import JSONResponse, Response

from groundrules.adapters.output.charts import sparkline
from groundrules.adapters.web.requests import filters
from groundrules.adapters.web.requests.context import CurrentRequest, LedgerRequest
from groundrules.adapters.web.widgets.tables import csv_response
from groundrules.domain import index_days
from groundrules.domain.rulebook.groups import family_of
from groundrules.projections.results.rows import Rows

router = APIRouter()

_SPARK = timedelta(days=92)
_WARNED_WITHIN = timedelta(days=92)


@attrs.frozen
class Quote:
    """An index's latest value: the real-time one while its day is open, and else its last close."""

    index: str
    name: str
    currency: str
    level: float
    change: float | None
    status: str
    time: date | datetime
    constituents: int

    @property
    def when(self) -> str:
        """The day of the close, or the time of the real-time value, as text."""
        return f"{self.time:%Y-%m-%d %H:%M:%S %Z}" if isinstance(self.time, datetime) else str(self.time)


def _quotes(request: LedgerRequest) -> Rows[Quote]:
    closes = request.ledger.indices(known_at=request.position)
    live = {
        (value.index, day): value
        for day in {row.last_day for row in closes if not row.ended}
        for value in request.ledger.live_values(
            on=index_days.shift(day, 1), latest=True, known_at=request.position
        )
    }
    quotes = Rows(Quote)
    for row in closes:
        status = "ENDED" if row.ended else "CLOSED"
        quote = Quote(
            row.index, row.name, row.currency, row.level, row.change, status, row.last_day, row.constituents
        )
        if now := live.get((row.index, row.last_day)):
            change = now.level / row.level - 1 if row.level else None
            quote = attrs.evolve(quote, level=now.level, change=change, status=now.status, time=now.time)
        quotes.append(quote)
    return quotes


@router.get("/indices")
def overview(request: CurrentRequest) -> Response:
    """Every index with its latest value, grouped by series."""
    ledger, quotes = request.ledger, _quotes(request)
    if request.get("format") == "csv":
        return csv_response(quotes, "indices")
    last = max((row.last_day for row in ledger.indices(known_at=request.position)), default=None)
    history, series = defaultdict(list), defaultdict(list)
    for row in ledger.levels(start=last - _SPARK, known_at=request.position) if last else ():
        history[row.index].append(row.level)
    for quote in quotes:
        series[family_of(quote.index) if "." in quote.index else None].append(quote)
    warned = ledger.log(kind="warned", start=last - _WARNED_WITHIN, known_at=request.position) if last else []
    return request.page(
        "indices/overview",
        quotes=quotes,
        headline=series.pop(None, []),
        series=series,
        caveats={quote.index: _caveat(request, quote) for quote in quotes},
        last=last,
        sparks={index: sparkline(levels) for index, levels in history.items()},
        warnings=[event for event in reversed(warned) if event.superseded_at is None],
    )


def _caveat(request: LedgerRequest, quote: Quote) -> tuple[str, str]:
    word = None if isinstance(quote.time, datetime) else request.caveat(quote.index, quote.time)
    return (word, "tag caveat") if word else ("", "")


@router.get("/overview.json")
def latest(request: CurrentRequest) -> Response:
    """The text and CSS class of each cell that moves, for the script that keeps the page up to date."""
    return JSONResponse(
        {
            quote.index: {
                "level": (filters.number("level", quote.level), ""),
                "move": (filters.number("move", quote.change), filters.direction(quote.change)),
                "status": (quote.status, f"tag is-{quote.status.lower()}"),
                "when": (quote.when, ""),
                "caveat": _caveat(request, quote),
            }
            for quote in _quotes(request)
        }
    )
