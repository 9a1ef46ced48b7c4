"""Closes that already allow for splits and dividends, which therefore must not apply a second time."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence, Set
from datetime import date
from functools import cache, partial

import numpy as np

from groundrules.domain import index_days
from groundrules.domain.errors import Place, Problem
from groundrules.domain.events.recorded import ClosesBackAdjusted
from groundrules.domain.messages import Message, option
from groundrules.domain.wording import listed
from groundrules.projections.read_model.queries import facts_about
from groundrules.storage import streams
from ..calculation.inputs import Inputs, is_in_the_closes
from ..journal.batch import Batch
from ..journal.entry import Entry
from .earlier_input import closes_dated

_LONGEST_HOLIDAY = 10
"""How many index days back to look for a ticker's last close as traded. No market shuts for longer."""
_MORE_THAN_DIVIDENDS = 1.15
"""Our judgement of a change in past closes that the dividends since the last download would not explain."""


def note_back_adjusted(entry: Entry, batch: Batch, *, correcting: bool) -> list[Problem]:
    """Record each ticker's span of back-adjusted closes. It ends when closes as traded replace it all.

    No action inside a span applies, so a span must hold only those that all earlier closes allow for.
    The entry must already hold the batch's closes.
    """
    spans = entry.inputs.back_adjusted if batch.prices else {}
    wanted = batch.adjusted_tickers | (spans.keys() if correcting else set())
    before, after = (cache(partial(closes_dated, inputs)) for inputs in (entry.inputs, entry.drafted))
    # The tickers whose history would be adjusted for an action in one part and not in another.
    broken = []
    rescaled: dict[str, tuple[date, float]] = {}
    for ticker, (first, last) in sorted(spans_of_closes(batch, wanted).items()):
        old = spans.get(ticker)
        if ticker not in batch.adjusted_tickers:
            span = None if old and first <= old[0] and old[1] <= last else old
        elif old is None:
            span = first, last
            if first < last and _has_close_before(entry.inputs, before, ticker, first):
                broken.append(ticker)
        elif last > old[1] and first > old[0]:
            span = old
            broken.append(ticker)
        else:
            # Earlier closes that come again unchanged allow for no new action, so the new days are as traded.
            was, now = before(old[1]).get(ticker), after(old[1]).get(ticker)
            span = min(first, old[0]), max(last, old[1]) if was != now else old[1]
            if was and now and span[1] > old[1]:
                rescaled[ticker] = span[1], max(was / now, now / was)
            if span != old and _has_close_before(entry.inputs, before, ticker, span[0]):
                broken.append(ticker)
        if span != old:
            entry.add(streams.TICKERS, ClosesBackAdjusted(ticker=ticker, span=span))
            entry.has_input_on(min(first, *old or (first,)))
    return [_partial_history_problem(broken)] if broken else _old_count_problems(entry, batch, rescaled)


def _old_count_problems(
    entry: Entry, batch: Batch, rescaled: Mapping[str, tuple[date, float]]
) -> list[Problem]:
    """Refuse a history that has been adjusted for a new split, if the count is still the one from before it.

    `rescaled` has the new end of each ticker's span, and the factor by which its old closes have changed.
    """
    if not rescaled:
        return []
    store, spans = entry.inputs.store, entry.inputs.back_adjusted
    events = ((envelope.open(), envelope.stamp.entry) for envelope in store.read(streams.TICKERS))
    noted_in = {event.ticker: number for event, number in events if isinstance(event, ClosesBackAdjusted)}
    inputs_at, given = cache(partial(Inputs, store)), {row.security for _, row in batch.securities}
    new_splits = [fact for _, fact in batch.facts if fact.SUBDIVIDES]
    stale = []
    for ticker, (last, factor) in rescaled.items():
        then, now = inputs_at(noted_in[ticker]).securities.get(ticker), entry.drafted.securities.get(ticker)
        if then is None or now is None or then.shares != now.shares:
            continue
        new_days = {ticker: (spans[ticker][1], last)}
        facts = (*new_splits, *facts_about(entry.known, ticker))
        is_split = any(fact.SUBDIVIDES and is_in_the_closes(fact, new_days) for fact in facts)
        # With no split on record it may be a spin-off, and a row in the same command vouches for the count.
        if is_split or (factor > _MORE_THAN_DIVIDENDS and ticker not in given):
            stale.append(ticker)
    words = (
        f"The closes of {listed(stale, 5)} now look adjusted for a split, but the shares on record are those "
        "from before it, so the weights would be wrong. In the same command, give each security's row with "
        "its shares at the last of these closes."
    )
    return [Problem(Place(), words)] if stale else []


def _has_close_before(
    inputs: Inputs, closes_on: Callable[[date], dict[str, float]], ticker: str, day: date
) -> bool:
    if day <= (inputs.totals.first_priced or date.max):
        return False
    return any(ticker in closes_on(index_days.shift(day, -back)) for back in range(1, _LONGEST_HOLIDAY + 1))


def _partial_history_problem(tickers: Sequence[str]) -> Problem:
    words = Message(
        f"The earlier closes of {listed(tickers, 5)} on record cannot allow for the splits and dividends of "
        "these days, which would be lost. A day's own closes are as traded: in place of ",
        option(adjusted=True),
        ", record them with ",
        option(as_traded=True),
        ". Or fetch the whole history again, and add ",
        option(correct=...),
        ".",
    )
    return Problem(Place(), words)


def spans_of_closes(batch: Batch, tickers: Set[str]) -> dict[str, tuple[date, date]]:
    """For each of these tickers, the first and last dates of its closes in the batch."""
    bounds: dict[str, list[date]] = defaultdict(list)
    for table in batch.prices if tickers else ():
        # A table comes in order of date, so a ticker's first row has its first date.
        for rows in (slice(None), slice(None, None, -1)):
            numbers, places = np.unique(table.symbol[rows], return_index=True)
            for number, day in zip(numbers.tolist(), table.day[rows][places].tolist(), strict=True):
                if table.symbols[number] in tickers:
                    bounds[table.symbols[number]].append(date.fromordinal(day))
    return {ticker: (min(days), max(days)) for ticker, days in bounds.items()}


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
    if idle := {fact.id: fact for fact in facts if is_in_the_closes(fact, spans)}:
        verb = "is" if len(idle) == 1 else "are"
        words = f"{listed(sorted(idle), 3)} {verb} kept but not applied: the closes are back-adjusted."
        if divided := sorted({fact.security for fact in idle.values() if fact.SUBDIVIDES}):
            words += f" So the shares of {listed(divided, 3)} must be those at the last of these closes."
        yield words
