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
from groundrules.domain.facts import Fact
from groundrules.domain.facts.fields import FIELDS, build, kind_named
from groundrules.domain.market.closes import Closes, closes_event, merge_closes
from groundrules.domain.market.trading_day import DayInputs
from groundrules.domain.messages import Cure
from ..calculation.inputs import Inputs
from .evidence.cures import rows_of

_DAYS_SEARCHED_BACK, _DAYS_SEARCHED_AHEAD = 270, 15
"""How far from a finding, in index days, the fact that it doubts is looked for."""
_ALL_CLOSES = "prices:"

ReadDay = Callable[[date], DayInputs]


class CuredInputs(Inputs):
    """Inputs with a complete cure applied. It raises `InputError` for a cure that would be refused."""

    def __init__(self, base: Inputs, read: ReadDay, cure: Cure | None, near: date) -> None:
        """`read` gives the base's days, and `near` is the finding's day. With no cure, nothing changes."""
        self.__dict__.update(base.__dict__)
        self._base, self._read = base, read
        self._edits: dict[date, list[Callable[[DayInputs], None]]] = defaultdict(list)
        self.changes_a_description = False
        """Whether it corrects a security's row, which bears on every day."""
        if cure is None:
            return
        if cure.verb == "record":
            self._record(rows_of(cure))
        elif cure.verb == "event":
            self._record_fact(cure.arguments, near)
        elif (name := cure.arguments["event_id"]).startswith(_ALL_CLOSES):
            self._withdraw_closes(date.fromisoformat(name.removeprefix(_ALL_CLOSES)))
        else:
            self._withdraw_fact(name, near)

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
        if day in self._edits:
            # The edits replace a field's value and never change it in place, so this copy is enough.
            inputs = attrs.evolve(inputs)
            for edit in self._edits[day]:
                edit(inputs)
        return inputs

    def _record_fact(self, arguments: Mapping[str, Any], near: date) -> None:
        values = {name: _typed(name, value) for name, value in arguments.items() if name in FIELDS}
        fact = build(kind_named(arguments["kind"], Place()), values, Place())
        if "correct" in arguments:
            self._withdraw_fact(fact.id, near)

        def record(inputs: DayInputs) -> None:
            # A pending action is replaced by the fact that takes its id.
            inputs.facts = [*(each for each in inputs.facts if each.id != fact.id), fact]

        self._edits[fact.day].append(record)

    def _withdraw_fact(self, name: str, near: date) -> None:
        def withdraw(inputs: DayInputs) -> None:
            inputs.facts = [fact for fact in inputs.facts if fact.id != name]

        if (fact := fact_near(self._read, name, near)) is None:
            raise InputError(f"No fact has the id {name}.")
        self._edits[fact.day].append(withdraw)

    def _withdraw_closes(self, dated: date) -> None:
        def withdraw(inputs: DayInputs) -> None:
            inputs.closes = [closes for closes in inputs.closes if closes.day != dated]

        self._edits[index_days.on_or_after(dated)].append(withdraw)

    def _record(self, rows: list[dict[str, Any]]) -> None:
        if "price" in rows[0]:
            self._record_closes(date.fromisoformat(rows[0]["date"]), rows)
        elif "rate" in rows[0]:
            for row in rows:
                self._record_rate(date.fromisoformat(row["date"]), row)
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

        def record(inputs: DayInputs) -> None:
            before = [closes_event(*each[:3], each.details()) for each in inputs.closes if each.day == dated]
            others: list[Closes] = [each for each in inputs.closes if each.day != dated]
            inputs.closes = sorted([*others, merge_closes([*before, recorded])], key=lambda each: each.day)

        self._edits[index_days.on_or_after(dated)].append(record)

    def _record_rate(self, dated: date, row: Mapping[str, Any]) -> None:
        pair = f"{row['base']}/{row['quote']}" + (f"@{row['fixing']}" if "fixing" in row else "")

        def record(inputs: DayInputs) -> None:
            inputs.rates = inputs.rates | {dated: inputs.rates.get(dated, {}) | {pair: float(row["rate"])}}

        self._edits[index_days.on_or_after(dated)].append(record)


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
