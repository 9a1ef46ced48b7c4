"""Says an entry back in words, so that its author or an approver can see a slip in it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import attrs

from groundrules.domain.event import Event
from groundrules.domain.events.recorded import PricesRecorded, RatesRecorded, SuppliedWeights
from groundrules.domain.exchange_rates import split_pair
from groundrules.domain.facts import Fact, FieldValues, PendingAction, Security, Withholding
from groundrules.domain.market.closes import merge_closes
from groundrules.domain.wording import percent
from groundrules.storage.draft import Draft
from ..calculation.inputs import Inputs

_PARTS_OF_A_LINE = {
    "free_float": "free float",
    "foreign_limit": "foreign limit",
    "investability": "investability",
}


def rows_in_words(events: Draft, before: Inputs) -> Iterator[str]:
    """A sentence for each fact, field, security and tax rate of an entry, given the inputs before it."""
    for row in events.rows:
        if isinstance(row, FieldValues):
            for security, value in row.values:
                shown = "blank" if value is None else value if isinstance(value, str) else f"{value:.15g}"
                yield f"{security}'s {row.field} is {shown} from {row.effective}."
        elif isinstance(row, Fact):
            yield row.sentence()
        elif isinstance(row, Security) and (old := before.securities.get(row.security)):
            yield change_in_words(old, row)
        elif isinstance(row, Security):
            parts = ((words, getattr(row, name)) for name, words in _PARTS_OF_A_LINE.items())
            stated = "".join(f" Its {words} is {percent(part)}." for words, part in parts if part is not None)
            yield f"{row.security} has {row.shares:,} shares, in {row.country} and {row.currency}.{stated}"
        elif isinstance(row, Withholding):
            since = f" from {row.effective}" if row.effective else ""
            yield f"{row.country} withholds {percent(row.withholding)}{since}."


def quotes_in_words(events: Draft, tickers: Sequence[str]) -> Iterator[str]:
    """A sentence for each close and rate that an entry records.

    No figure has a thousands separator: somebody who typed "1,085" for 1.085 must see that it became 1085.
    """
    for _, event in events:
        if isinstance(event, PricesRecorded):
            closes = merge_closes([event])
            for number, price in zip(closes.tickers.tolist(), closes.prices.tolist(), strict=True):
                if price == price:
                    yield f"{tickers[number]} closes at {price:.15g} on {event.day}."
        elif isinstance(event, RatesRecorded):
            for pair, rate in event.by_pair().items():
                base, quote, *_ = split_pair(pair)
                if rate == rate:
                    yield f"1 {base} buys {rate:.15g} {quote} on {event.day}."


def change_in_words(old: Event, new: Event) -> str:
    """Such as `ACME: shares from 100 to 110, name from empty to Acme.`"""
    if isinstance(new, PendingAction):
        now = (
            "is still pending, with other terms"
            if isinstance(old, PendingAction)
            else "is no longer confirmed"
        )
        return f"{new.id} {now}."
    changed = (f"{name} from {was} to {now}" for name, was, now in differences(old, new))
    return f"{name_of(new)}: {', '.join(changed)}."


def differences(old: Event, new: Event) -> Iterator[tuple[str, str, str]]:
    """Each field that differs, with its old and new values as text."""
    was, now = _fields(old), _fields(new)
    for name in {**now, **was}:
        if was.get(name) != now.get(name):
            yield name, _as_text(was.get(name)), _as_text(now.get(name))


def _fields(event: Event) -> dict[str, Any]:
    if isinstance(event, SuppliedWeights):
        return {f"weight of {security}": weight for security, weight in event.weights}
    return {"kind": event.kind, **attrs.asdict(event, recurse=False)}


def _as_text(value: object) -> str:
    if isinstance(value, tuple):
        return ";".join(value) or "none"
    return "empty" if value in (None, "") else str(value)


def name_of(row: Event) -> str:
    """What a message calls a fact, a security or a withholding rate."""
    return str(next(getattr(row, name) for name in ("id", "security", "country") if hasattr(row, name)))
