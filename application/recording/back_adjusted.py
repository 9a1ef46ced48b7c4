"""Closes that already allow for splits and dividends, which therefore must not apply a second time."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import date

import numpy as np

from groundrules.domain.events.recorded import ClosesBackAdjusted
from groundrules.projections.read_model.queries import facts_about
from groundrules.storage import streams
from ..calculation.inputs import Inputs, is_in_the_closes
from ..journal.batch import Batch
from ..journal.entry import Entry


def note_back_adjusted(entry: Entry, batch: Batch, *, correcting: bool) -> None:
    """Record each ticker's span of back-adjusted closes. It ends when closes as traded replace it all."""
    spans = entry.inputs.back_adjusted if batch.prices else {}
    for ticker in sorted(batch.adjusted_tickers | (spans.keys() if correcting else set())):
        days = [
            date.fromordinal(int(bound(table.day[rows])))
            for table in batch.prices
            if ticker in table.symbols and (rows := table.symbol == table.symbols.index(ticker)).any()
            for bound in (np.min, np.max)
        ]
        old = spans.get(ticker)
        if not days:
            continue
        if ticker in batch.adjusted_tickers:
            span = min(*days, *old or ()), max(*days, *old or ())
        elif old and min(days) <= old[0] and old[1] <= max(days):
            span = None
        else:
            continue
        if span != old:
            entry.add(streams.TICKERS, ClosesBackAdjusted(ticker=ticker, span=span))
            entry.has_input_on(min(*days, *old or ()))


def passed_over(entry: Entry, batch: Batch) -> Iterator[str]:
    """A warning for each fact, new or on record, that this entry keeps from applying."""
    noted = [(stream, event) for stream, event in entry.events if isinstance(event, ClosesBackAdjusted)]
    if not noted and not (batch.facts and entry.inputs.back_adjusted):
        return
    spans = Inputs(entry.store, entry.inputs.entry, noted).back_adjusted
    facts = [fact for _, fact in batch.facts]
    for _, event in noted:
        facts += facts_about(entry.known, event.ticker)
    for fact in facts:
        if is_in_the_closes(fact, spans):
            yield f"The {fact.kind} {fact.id} is kept but not applied: the closes are back-adjusted."
