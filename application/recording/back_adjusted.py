"""Closes that already allow for splits and dividends, which therefore must not apply a second time."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence, Set
from datetime import date

import numpy as np

from groundrules.domain.errors import Place, Problem
from groundrules.domain.events.recorded import ClosesBackAdjusted
from groundrules.domain.messages import Message, option
from groundrules.domain.wording import listed
from groundrules.projections.read_model.queries import facts_about
from groundrules.storage import streams
from ..calculation.inputs import is_in_the_closes
from ..journal.batch import Batch
from ..journal.entry import Entry


def note_back_adjusted(entry: Entry, batch: Batch, *, correcting: bool) -> list[Problem]:
    """Record each ticker's span of back-adjusted closes. It ends when closes as traded replace it all.

    A span may reach a later date only if all its closes come again. Those on record were fetched before
    any action of the new days, so they cannot allow for it, and the action would be lost.
    """
    spans = entry.inputs.back_adjusted if batch.prices else {}
    wanted, stale = batch.adjusted_tickers | (spans.keys() if correcting else set()), []
    for ticker, days in sorted(_bounds(batch, wanted).items()):
        old = spans.get(ticker)
        if ticker in batch.adjusted_tickers:
            span = min(*days, *old or ()), max(*days, *old or ())
            if old and max(days) > old[1] and min(days) > old[0]:
                stale.append(ticker)
        elif old and min(days) <= old[0] and old[1] <= max(days):
            span = None
        else:
            continue
        if span != old:
            entry.add(streams.TICKERS, ClosesBackAdjusted(ticker=ticker, span=span))
            entry.has_input_on(min(*days, *old or ()))
    return [_stale_span_problem(stale, spans[stale[0]])] if stale else []


def _stale_span_problem(tickers: Sequence[str], span: tuple[date, date]) -> Problem:
    words = Message(
        f"The back-adjusted closes of {listed(tickers, 5)} end on {span[1]}, so they cannot allow for later "
        "splits and dividends, which would be lost. A day's own closes are as traded: in place of ",
        option(adjusted=True),
        ", record them with ",
        option(as_traded=True),
        f". Or fetch every close from {span[0]} on again, and add ",
        option(correct=...),
        ".",
    )
    return Problem(Place(), words)


def _bounds(batch: Batch, tickers: Set[str]) -> dict[str, list[date]]:
    """For each of these tickers, dates of its closes in the batch, among them the first and the last."""
    bounds: dict[str, list[date]] = defaultdict(list)
    for table in batch.prices if tickers else ():
        # A table comes in order of date, so a ticker's first row has its first date.
        for rows in (slice(None), slice(None, None, -1)):
            numbers, places = np.unique(table.symbol[rows], return_index=True)
            for number, day in zip(numbers.tolist(), table.day[rows][places].tolist(), strict=True):
                if table.symbols[number] in tickers:
                    bounds[table.symbols[number]].append(date.fromordinal(day))
    return bounds


def idle_fact_warnings(entry: Entry, batch: Batch) -> Iterator[str]:
    """A warning of the facts, new or on record, that this entry keeps from applying."""
    noted = [
        event for event in entry.events.of_stream(streams.TICKERS) if isinstance(event, ClosesBackAdjusted)
    ]
    if not noted and not (batch.facts and entry.inputs.back_adjusted):
        return
    spans = entry.drafted.back_adjusted
    facts = [fact for _, fact in batch.facts]
    for event in noted:
        facts += facts_about(entry.known, event.ticker)
    if idle := sorted({fact.id for fact in facts if is_in_the_closes(fact, spans)}):
        verb = "is" if len(idle) == 1 else "are"
        yield f"{listed(idle, 3)} {verb} kept but not applied: the closes are back-adjusted."
