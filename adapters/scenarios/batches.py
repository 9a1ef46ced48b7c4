"""From what a scenario says to the batches that `record` takes."""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from math import nan

import numpy as np

from groundrules.application.journal.batch import Batch, Quotes, Weight
from groundrules.domain import facts
from groundrules.domain.exchange_rates import pair_key, split_pair
from groundrules.domain.facts.fields import build
from .market import Happenings, Quote

# A run ends on the last day with any price, so a ticker that no security has marks the scenario's last day.
_LAST_DAY_MARKER = "(end of the scenario)"

_Table = dict[tuple[str, date], tuple[float, float, int]]
"""By symbol and day: the value, the volume and the line of the file."""


def add_prices_for_volumes(happenings: Happenings, earlier: Sequence[Happenings], first_day: date) -> None:
    """Give each volume a close to be recorded with: its security's latest stated price."""
    stated: dict[str, dict[date, float]] = defaultdict(dict)
    actions: dict[str, list[date]] = defaultdict(list)
    for stage in (*earlier, happenings):
        for price in stage.prices:
            stated[price.symbol][price.day or first_day] = price.value
        for kind, fields, _ in stage.rows:
            if issubclass(kind, facts.Fact) and kind.MOVES_PRICE:
                actions[fields["security"]].append(fields.get("effective") or fields["announced"])
    in_order = {security: sorted(prices) for security, prices in stated.items()}
    for security, day, _, node in happenings.volumes:
        assert day is not None
        if not (place := bisect_right(in_order.get(security, []), day)):
            node.refuse(f"{security} has a volume on {day}, but no price by then. State one.")
        priced = in_order[security][place - 1]
        if any(priced < acted <= day for acted in actions[security]):
            node.refuse(f"an action moves the price of {security} after {priced}. State its price by {day}.")
        happenings.prices.append(Quote(security, day, stated[security][priced], node))


def batch_of(happenings: Happenings, source: str, family: str, first_day: date, last_day: date) -> Batch:
    """The batch that records a stage's happenings. A row that the engine refuses raises here."""
    batch = Batch(sources=["scenario"])
    for kind, fields, node in happenings.rows:
        event = build(kind, fields, node.place)
        if isinstance(event, facts.Security):
            batch.securities.append((node.place, event))
        elif isinstance(event, facts.Withholding):
            batch.withholding.append((node.place, event))
        elif isinstance(event, facts.Fact):
            batch.facts.append((node.place, event))
            last_day = max(last_day, event.day)
    batch.fields += happenings.fields
    for security, day, weight, node in happenings.weights:
        batch.weights.append((node.place, Weight(family, day or first_day, security, weight)))
    prices = _table(happenings.prices, first_day)
    for security, day, volume, _ in happenings.volumes:
        price, _, line = prices[security, day or first_day]
        prices[security, day or first_day] = price, volume, line
    prices[_LAST_DAY_MARKER, last_day] = 1.0, nan, 0
    batch.prices.append(_quotes(prices, source, with_volume=bool(happenings.volumes)))
    by_fixing: dict[str | None, list[Quote]] = defaultdict(list)
    for rate in happenings.rates:
        base, quote, fixing = split_pair(rate.symbol)
        by_fixing[fixing].append(rate._replace(symbol=pair_key(base, quote)))
    for fixing, rates in by_fixing.items():
        batch.rates.append(_quotes(_table(rates, first_day), source, fixing=fixing))
    return batch


def _table(quotes: Sequence[Quote], first_day: date) -> _Table:
    return {(symbol, day or first_day): (value, nan, node.line or 0) for symbol, day, value, node in quotes}


def _quotes(table: _Table, source: str, *, with_volume: bool = False, fixing: str | None = None) -> Quotes:
    numbers = {symbol: number for number, symbol in enumerate(sorted({symbol for symbol, _ in table}))}
    value, volume, line = zip(*table.values(), strict=True)
    return Quotes(
        source,
        list(numbers),
        np.array([numbers[symbol] for symbol, _ in table], np.int32),
        np.array([day.toordinal() for _, day in table], np.int32),
        np.array(value, np.float64),
        np.array(line, np.int32),
        np.array(volume, np.float64) if with_volume else None,
        fixing=fixing,
    )
