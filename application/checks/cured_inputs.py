"""A ledger's inputs as they would be after one cure, held in memory. Nothing is recorded."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Mapping
from datetime import date
from itertools import chain
from typing import Any

import attrs
import numpy as np

from groundrules.domain import index_days
from groundrules.domain.errors import InputError, Place
from groundrules.domain.exchange_rates import pair_key
from groundrules.domain.facts import Fact
from groundrules.domain.facts.fields import FIELDS, build, kind_named
from groundrules.domain.market.closes import Closes, closes_event, merge_closes
from groundrules.domain.market.trading_day import DayInputs
from groundrules.domain.messages import Cure
from ..calculation.inputs import Inputs
from .evidence.cures import rows_of

_DAYS_SEARCHED_BACK, _DAYS_SEARCHED_AHEAD = 270, 15
"""How far from a finding, in index days, the fact that it doubts is looked for."""

ReadDay = Callable[[date], DayInputs]


class CuredInputs(Inputs):
    """Inputs with a complete cure applied. It raises `InputError` for a cure that would be refused."""

    def __init__(self, base: Inputs, read: ReadDay, cure: Cure | None, near: date) -> None:
        """`read` gives the base's days, and `near` is the finding's day. With no cure, nothing changes."""
        self.__dict__.update(base.__dict__)
        self._base, self._read = base, read
        self._edits: dict[date, list[tuple[str, Callable[[Any], Any]]]] = defaultdict(list)
        self.changes_a_description = False
        """Whether it corrects a security's row, which bears on every day."""
        if cure is None:
            return
        if cure.verb == "record":
            self._record(rows_of(cure))
        elif cure.verb == "event":
            self._record_fact(cure.arguments, near)
        else:
            self._withdraw(cure.arguments["event_id"], near)

    @property
    def days_changed(self) -> list[date]:
        """The index days whose input the cure changes."""
        return sorted(self._edits)

    @property
    def last_priced_day(self) -> date | None:
        return self._base.last_priced_day

    def input_days(self, first: date = date.min) -> list[date]:
        return sorted({*self._base.input_days(first), *(day for day in self._edits if day >= first)})

    def differs_from(self, entry: int, *, market_only: bool = False) -> date:
        own = [date.min] if self.changes_a_description else self._edits
        return min((*own, self._base.differs_from(entry, market_only=market_only)))

    def day(self, day: date) -> DayInputs:
        inputs = self._read(day)
        for field, change in self._edits.get(day, ()):
            inputs = attrs.evolve(inputs, **{field: change(getattr(inputs, field))})
        return inputs

    def _record_fact(self, arguments: Mapping[str, Any], near: date) -> None:
        values = {name: _typed(name, value) for name, value in arguments.items() if name in FIELDS}
        fact = build(kind_named(arguments["kind"], Place()), values, Place())
        if "correct" in arguments:
            self._withdraw(fact.id, near)
        # A pending action is replaced by the fact that takes its id.
        self._edit(fact.day, "facts", lambda facts: [*(each for each in facts if each.id != fact.id), fact])

    def _withdraw(self, name: str, near: date) -> None:
        """Withdraw a date's closes, a rate or a fact, by the id that `cancel` takes."""
        match name.split(":"):
            case ["prices", text]:
                dated = date.fromisoformat(text)
                self._edit(dated, "closes", lambda closes: [each for each in closes if each.day != dated])
            case ["rate", pair, text]:
                self._set_rate(date.fromisoformat(text), pair, None)
            case _:
                if (fact := fact_near(self._read, name, near)) is None:
                    raise InputError(f"No fact has the id {name}.")
                self._edit(fact.day, "facts", lambda facts: [each for each in facts if each.id != name])

    def _edit(self, dated: date, field: str, change: Callable[[Any], Any]) -> None:
        """Have a function replace one field of the inputs for which a date counts."""
        self._edits[index_days.on_or_after(dated)].append((field, change))

    def _record(self, rows: list[dict[str, Any]]) -> None:
        if "price" in rows[0]:
            self._record_closes(date.fromisoformat(rows[0]["date"]), rows)
        elif "rate" in rows[0]:
            for row in rows:
                pair = pair_key(row["base"], row["quote"], row.get("fixing"))
                self._set_rate(date.fromisoformat(row["date"]), pair, float(row["rate"]))
        else:
            self.securities, self.changes_a_description = dict(self.securities), True
            for row in rows:
                if (name := row["security"]) not in self.securities:
                    raise InputError(f"{name} was made by a fact, and has no row to correct.")
                changes = {column: _typed(column, value) for column, value in row.items()}
                self.securities[name] = attrs.evolve(self.securities[name], **changes)

    def _record_closes(self, dated: date, rows: list[dict[str, Any]]) -> None:
        """The rows are all of one date."""
        self.tickers = list(dict.fromkeys([*self.tickers, *(row["security"] for row in rows)]))
        number = {ticker: place for place, ticker in enumerate(self.tickers)}
        tickers, prices = zip(
            *sorted((number[row["security"]], float(row["price"])) for row in rows), strict=True
        )
        recorded = closes_event(dated, np.array(tickers), np.array(prices), {})

        def merged(closes: list[Closes]) -> list[Closes]:
            before = [closes_event(*each[:3], each.details()) for each in closes if each.day == dated]
            others = [each for each in closes if each.day != dated]
            return sorted([*others, merge_closes([*before, recorded])], key=lambda each: each.day)

        self._edit(dated, "closes", merged)

    def _set_rate(self, dated: date, pair: str, rate: float | None) -> None:
        def changed(rates: dict[date, dict[str, float]]) -> dict[date, dict[str, float]]:
            others = {key: each for key, each in rates.get(dated, {}).items() if key != pair}
            return rates | {dated: others if rate is None else others | {pair: rate}}

        self._edit(dated, "rates", changed)


def fact_near(read: ReadDay, name: str, near: date) -> Fact | None:
    """The fact with this id, looked for in the days around a finding's, the nearest first."""
    around = sorted(range(-_DAYS_SEARCHED_AHEAD, _DAYS_SEARCHED_AHEAD + 1), key=abs)
    days = chain(around, range(-_DAYS_SEARCHED_AHEAD - 1, -_DAYS_SEARCHED_BACK, -1))
    facts = (
        fact for shift in days for fact in read(index_days.shift(index_days.on_or_after(near), shift)).facts
    )
    return next((fact for fact in facts if fact.id == name), None)


def _typed(name: str, value: Any) -> Any:
    """A cure's argument as a fact's field holds it."""
    match FIELDS[name].form:
        case "date":
            return date.fromisoformat(value)
        case "universes":
            return () if value == "none" else tuple(value.split(";"))
        case "flag":
            return value == "True"
        case _:
            return value
