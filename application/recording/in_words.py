"""Says an entry back in words, so that its author or an approver can see a slip in it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from groundrules.domain.events.recorded import PricesRecorded, RatesRecorded
from groundrules.domain.exchange_rates import split_pair
from groundrules.domain.facts import Fact, FieldValues, Security, Withholding
from groundrules.domain.market.closes import merge_closes
from groundrules.domain.wording import percent
from groundrules.storage.draft import Draft
from ..calculation.inputs import Inputs
from .rows import change_in_words


def rows_in_words(events: Draft, before: Inputs) -> Iterator[str]:
    """A sentence for each fact, field, security and tax rate of an entry, given the inputs before it."""
    for row in events.rows:
        if isinstance(row, FieldValues):
            for security, value in row.values:
                shown = "blank" if value is None else value if isinstance(value, str) else f"{value:.15g}"
                yield f"{security}'s {row.field} is {shown} from {row.effective}."
        elif isinstance(row, Fact):
            yield (row.sentence())
        elif isinstance(row, Security) and (old := before.securities.get(row.security)):
            yield change_in_words(old, row)
        elif isinstance(row, Security):
            yield (f"{row.security} has {row.shares:,} shares, in {row.country} and {row.currency}.")
        elif isinstance(row, Withholding):
            since = f" from {row.effective}" if row.effective else ""
            yield (f"{row.country} withholds {percent(row.withholding)}{since}.")


def quotes_in_words(events: Draft, tickers: Sequence[str]) -> Iterator[str]:
    """A sentence for each close and rate that an entry records.

    No figure has a thousands separator: somebody who typed "1,085" for 1.085 must see that it became 1085.
    """
    for _, event in events:
        if isinstance(event, PricesRecorded):
            closes = merge_closes([event])
            for number, price in zip(closes.tickers.tolist(), closes.prices.tolist(), strict=True):
                if price == price:
                    yield (f"{tickers[number]} closes at {price:.15g} on {event.day}.")
        elif isinstance(event, RatesRecorded):
            for pair, rate in event.by_pair().items():
                base, quote, *_ = split_pair(pair)
                if rate == rate:
                    yield (f"1 {base} buys {rate:.15g} {quote} on {event.day}.")
