"""Gaps of more than a year with no closes. They come from a mistyped date, so a run stops before them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from datetime import date, timedelta
from typing import NamedTuple

from groundrules.domain import index_days
from groundrules.domain.market.closes import Closes
from groundrules.domain.messages import call
from groundrules.domain.wording import counted, listed
from ..calculation.inputs import Inputs
from .holds import GAP, Hold

_YEAR = timedelta(days=366)
_MOST_NAMED = 5


class Gap(NamedTuple):
    """The index days with closes on either side of it."""

    before: date
    after: date


def gaps(inputs: Inputs, first: date, last: date) -> Iterator[Gap]:
    """The gaps between two days. Where closes are daily, it reads one day in each year."""
    while last - first > _YEAR:
        year = list(index_days.index_days(index_days.shift(first, 1), first + _YEAR))
        following = _first_priced(inputs, reversed(year))
        if following is None:
            following = _first_priced(inputs, index_days.index_days(year[-1], last)) or last
            yield Gap(first, following)
        first = following


def _first_priced(inputs: Inputs, days: Iterable[date]) -> date | None:
    return next((day for day in days if _closes(inputs, day)), None)


def _closes(inputs: Inputs, day: date) -> list[Closes]:
    return [closes for closes in inputs.day(day).closes if len(closes.tickers)]


def hold_before(inputs: Inputs, gap: Gap, verb: str) -> Hold:
    """The hold before a gap, which names the stray closes after it. The caller adds the launches."""
    found = _closes(inputs, gap.after)
    tickers = sorted({inputs.tickers[number] for closes in found for number in closes.tickers.tolist()})
    dated = found[0].day if found else gap.after
    cause = (
        f"No close is on record for more than a year after {gap.before}, and then "
        f"{counted(len(tickers), 'close')} dated {dated} ({listed(tickers, _MOST_NAMED)})."
    )
    cures = (
        call("cancel", event_id=f"prices:{dated}", reason="mistyped date").titled(
            f"Withdraw the closes of {dated}"
        ),
        call(verb, through=gap.after).titled("Publish across the gap"),
    )
    return Hold(GAP, f"gap-{dated}", index_days.shift(gap.before, 1), (), cause, cures)


def hold_for_closes(priced: date, through: date) -> Hold:
    """The hold of a day that was asked for, and whose closes have not come."""
    cause = f"Prices end on {priced}, so nothing can be published through {through}."
    day = index_days.shift(priced, 1)
    return Hold(
        GAP, f"no-closes-{day}", day, (), cause, (call("record", sources=...).titled("Record the closes"),)
    )
