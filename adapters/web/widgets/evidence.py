"""Charts of a security's closes and of a rate, with the facts that explain their steps."""

from __future__ import annotations

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence
from datetime import date, timedelta

from groundrules.adapters.output.charts import Chart, Mark, Series, chart
from groundrules.domain.facts import Fact
from groundrules.projections.console.quotes import Close
from ..requests.context import LedgerRequest

SPANS = {"1M": timedelta(31), "6M": timedelta(183), "1Y": timedelta(366), "All": None}


def closes_chart(
    request: LedgerRequest,
    title: str,
    closes: Sequence[Close],
    facts: Sequence[Fact],
    cursor: date | None = None,
) -> Chart | None:
    """Each fact is marked on the first close that it bears on, or after the last close, on that."""
    days, by_day = [close.date for close in closes], defaultdict(list)
    for fact in facts if days else ():
        if days[0] <= fact.day <= days[-1] + timedelta(5):
            by_day[days[min(bisect_left(days, fact.day), len(days) - 1)]].append(fact)
    marks = [
        Mark(
            day,
            " ".join(fact.sentence() for fact in marked),
            request.link("/fact", id=min(marked, key=lambda fact: fact.ROUTINE).id),
            "routine" if all(fact.ROUTINE for fact in marked) else "",
        )
        for day, marked in by_day.items()
    ]
    return chart(
        title, [Series("Close", "main", [(close.date, close.price) for close in closes])], marks, cursor
    )
