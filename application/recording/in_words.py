"""Says a small entry back in words, so that its author or an approver can see a slip in it."""

from __future__ import annotations

from groundrules.domain.events.recorded import PricesRecorded, RatesRecorded
from groundrules.domain.exchange_rates import split_pair
from groundrules.domain.facts import Fact, Security, Withholding
from groundrules.domain.market.closes import merge_closes
from groundrules.domain.wording import percent
from ..journal.entry import Entry


def rows_in_words(entry: Entry) -> list[str]:
    """A sentence for each fact, new security and withholding rate of a drafted entry."""
    sentences = []
    for row in entry.events.rows:
        if isinstance(row, Fact):
            sentences.append(row.sentence())
        elif isinstance(row, Security) and row.security not in entry.inputs.securities:
            sentences.append(
                f"{row.security} has {row.shares:,} shares, in {row.country} and {row.currency}."
            )
        elif isinstance(row, Withholding):
            since = f" from {row.effective}" if row.effective else ""
            sentences.append(f"{row.country} withholds {percent(row.withholding)}{since}.")
    return sentences


def quotes_in_words(entry: Entry) -> list[str]:
    """A sentence for each close and rate of a drafted entry.

    No figure has a thousands separator: somebody who typed "1,085" for 1.085 must see that it became 1085.
    """
    sentences, tickers = [], entry.drafted.tickers
    for _, event in entry.events:
        if isinstance(event, PricesRecorded):
            closes = merge_closes([event])
            for number, price in zip(closes.tickers.tolist(), closes.prices.tolist(), strict=True):
                if price == price:
                    sentences.append(f"{tickers[number]} closes at {price:.15g} on {event.day}.")
        elif isinstance(event, RatesRecorded):
            for pair, rate in event.by_pair().items():
                base, quote, *_ = split_pair(pair)
                sentences.append(f"1 {base} buys {rate:.15g} {quote} on {event.day}.")
    return sentences
