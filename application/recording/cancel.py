"""`cancel`: withdraw a fact, a price or a rate, by a new event."""

from __future__ import annotations

import re
from datetime import date

import attrs
import numpy as np

from groundrules.domain import index_days
from groundrules.domain.errors import NotFoundError, nearest
from groundrules.domain.events.packing import pack
from groundrules.domain.events.recorded import PricesRecorded, RatesRecorded
from groundrules.projections.index_state.moments import parse_date
from groundrules.projections.read_model import queries
from groundrules.projections.read_model.as_known import KnownLedger
from groundrules.projections.read_model.database import ReadModel
from groundrules.storage import streams
from ..calculation.inputs import Inputs
from ..checks.check_inputs import CheckInputs
from ..checks.new_findings import new_findings
from ..journal.entry import Entry
from ..journal.lateness import lateness
from ..journal.retry import retrying

_QUOTE_ID = re.compile(r"(?:(price|rate):(.+)|prices):(\d{4}-\d\d-\d\d)")


@attrs.frozen
class Cancellation:
    id: str
    summary: str
    affects_from: date | None
    """None if it had been cancelled already."""
    warnings: list[str] = attrs.Factory(list)


def cancel(model: ReadModel, event_id: str, reason: str, *, by: str) -> Cancellation:
    """Withdraw by id. Prices and rates have the ids `price:TICKER:DATE`, `prices:DATE`, `rate:PAIR:DATE`."""

    def attempt() -> Cancellation:
        entry = Entry(model)
        summary = _withdraw(entry, event_id, reason)
        entry.finish("cancel", summary, reason)
        entry.commit(by)
        return Cancellation(event_id, summary, entry.totals.affects_from)

    done, known = retrying(attempt), KnownLedger(model)
    if (day := done.affects_from) is not None:
        findings = new_findings(CheckInputs(known), [day])
        findings.keep()
        fact_days = [] if _QUOTE_ID.fullmatch(event_id) else [day]
        done.warnings.extend([*findings.warnings, *lateness(known, day, fact_days)])
    return done


def _withdraw(entry: Entry, event_id: str, reason: str) -> str:
    if fact := queries.fact_with_id(entry.known, event_id):
        entry.withdraw(fact, reason)
        return f"Cancelled {event_id}, the {fact.kind} effective {fact.day}."
    if queries.was_ever_recorded(entry.known, event_id):
        return f"{event_id} was cancelled already."
    if match := _QUOTE_ID.fullmatch(event_id):
        kind, symbol, day = match[1], match[2], parse_date(match[3])
        count = _withdraw_rate(entry, symbol, day) if kind == "rate" else _withdraw_prices(entry, symbol, day)
        if count:
            entry.has_input_on(day)
            return f"Cancelled {event_id}" + (f": {count:,} prices." if symbol is None else ".")
    hint = nearest(event_id, queries.recent_fact_ids(entry.known)) or " `groundrules log` shows the ids."
    raise NotFoundError(f"Nothing on record has the id {event_id}.{hint}")


def _withdraw_rate(entry: Entry, pair: str, day: date) -> int:
    if pair not in entry.inputs.day(index_days.on_or_after(day)).rates.get(day, {}):
        return 0
    entry.add(streams.of_day(day), RatesRecorded(day=day, pairs=(pair,), rates=pack(np.array([np.nan]))))
    return 1


def _withdraw_prices(entry: Entry, ticker: str | None, day: date) -> int:
    on_record = [
        closes.tickers for closes in entry.inputs.day(index_days.on_or_after(day)).closes if closes.day == day
    ]
    numbers = [
        n for tickers in on_record for n in tickers.tolist() if ticker in (None, entry.inputs.tickers[n])
    ]
    if numbers:
        nothing = pack(np.full(len(numbers), np.nan))
        entry.add(
            streams.of_day(day), PricesRecorded(day=day, tickers=pack(np.array(numbers)), prices=nothing)
        )
        if day == entry.totals.last_priced:
            remaining = Inputs(entry.store, entry.inputs.entry, entry.events)
            entry.totals = attrs.evolve(entry.totals, last_priced=_last_priced(remaining, day))
    return len(numbers)


def _last_priced(inputs: Inputs, latest: date) -> date | None:
    day = index_days.on_or_after(latest)
    while day >= (inputs.totals.first_priced or date.max):
        if dates := [closes.day for closes in inputs.day(day).closes if len(closes.tickers)]:
            return dates[-1]
        day = index_days.shift(day, -1)
    return None
