"""Tables whose rows each become one object: securities, events, withholding rates and constituents."""

from __future__ import annotations

import re
from collections.abc import Callable, Hashable, Iterator
from functools import partial
from typing import Any, TypeVar

import numpy as np

from groundrules.domain.errors import InputError, Place, Problem
from groundrules.domain.event import Event
from groundrules.domain.facts import KINDS, Fact, Security, Withholding
from groundrules.domain.facts.fields import FIELDS, build, fields_of, value_fault
from groundrules.domain.wording import counted
from .. import limits
from ..values.cells import argument, as_text, shown, shown_list
from ..values.codes import parse_country, parse_currency
from ..values.numbers import currency_of
from .duplicate_rows import cure_for_clashes
from .parsers import READ_FIELDS, parse_id, parse_kind, parser_for, warn_of_numeric_ids
from .table import Table

_EventT = TypeVar("_EventT", bound=Event)
Values = dict[str, Any]

_ROUNDED = re.compile(r"\d(?:[.,]\d{1,5})?E\+\d\d")
_WORDS_FOR_NOTHING = ("NA", "NULL", "null", "None", "nan", "NaN")


def _rows(table: Table) -> Iterator[tuple[Place, Values]]:
    """The stated values of each row whose cells could all be read."""
    positions = table.header.positions
    forms = {at: READ_FIELDS[name].form for name, at in positions.items() if name in READ_FIELDS}
    numbers = [at for at, form in forms.items() if form in ("number", "whole", "fraction")]
    dates = [at for at, form in forms.items() if form == "date"]
    table.settle(dates, numbers)
    warn_of_numeric_ids(table)
    if rounded := [cell for cell in table.coded("shares").cells if _ROUNDED.fullmatch(as_text(cell))]:
        table.warn(f"shares such as {shown(rounded[0])} may have been rounded by a spreadsheet.")
    rows: list[Values] = [{} for _ in range(len(table))]
    sound = np.ones(len(table), dtype=np.bool_)
    for name in positions:
        column = table.coded(name)
        values, wrong = table.parse(column, table.label(name), parser_for(table, name))
        if wrong is not None:
            sound &= ~wrong
        stated = np.flatnonzero(
            np.array([value is not None for value in values], dtype=np.bool_)[column.codes]
        )
        for index, code in zip(stated.tolist(), column.codes[stated].tolist(), strict=True):
            rows[index][name] = values[code]
    _drop_words_for_nothing(table, rows, numbers + dates)
    _mark_signs(table, rows)
    source, numbers_of_rows = table.grid.source, table.rows.tolist()
    rows.reverse()
    for number, is_sound in zip(numbers_of_rows, sound.tolist(), strict=True):
        row = rows.pop()
        if is_sound and (row or table.grid.keyed):
            yield Place(source, number), row


def _drop_words_for_nothing(table: Table, rows: list[Values], typed: list[int]) -> None:
    """A table that writes NA for a number it lacks does the same for a company, which is then no id."""
    names = [name for name, at in table.header.positions.items() if at not in typed and name != "security"]
    typed_names = [name for name, at in table.header.positions.items() if at in typed]
    for word in _WORDS_FOR_NOTHING:
        if any(word in table.coded(name).cells for name in typed_names):
            for name in names:
                is_namibia = name == "country" and table.header.table != "events"
                if word in table.coded(name).cells and not is_namibia:
                    for row in rows:
                        if row.get(name) == word and not (name == "company" and row.get("security") == word):
                            del row[name]


def _mark_signs(table: Table, rows: list[Values]) -> None:
    """Keeps the currency of an amount such as €0.50, which may not be the security's own."""
    if "amount" in table.header.positions:
        column = table.coded("amount")
        for index in np.flatnonzero(column.matching(currency_of)).tolist():
            rows[index]["sign"] = currency_of(column.at(index))


def _built(
    table: Table,
    make: Callable[[Values, Place], _EventT],
    identity: Callable[[_EventT], Hashable],
    describe: Callable[[_EventT], str],
) -> list[tuple[Place, _EventT]]:
    """Each row's object. A row that repeats another exactly is dropped, and one that differs is an error."""
    made: dict[Hashable, tuple[Place, _EventT]] = {}
    incomplete: list[str] = []
    clashes: list[tuple[Place, Place, str]] = []
    repeats = failures = 0
    for place, values in _rows(table):
        try:
            event = make(values, place)
        except InputError as error:
            lacking = [
                each for each in error.problems if " needs " in each.message and "Fill" in each.message
            ]
            if table.options.skip_incomplete and len(lacking) == len(error.problems):
                incomplete.append(str(place.row))
                continue
            table.problems += [_relabelled(table, problem, problem in lacking) for problem in error.problems]
            if (failures := failures + 1) >= limits.PROBLEMS:
                break
            continue
        first_place, first = made.setdefault(identity(event), (place, event))
        if first is not event and first == event:
            repeats += 1
        elif first is not event and len(clashes) < limits.PROBLEMS:
            clashes.append((first_place, place, describe(event)))
    if clashes:
        cure = cure_for_clashes(table, [(first.row or 0, second.row or 0) for first, second, _ in clashes])
        table.problems += [
            Problem(second, f"{what} is also on row {first.row}, with other values. {cure}")
            for first, second, what in clashes
        ]
    table.raise_problems()
    if incomplete:
        table.warn(f"left out {counted(len(incomplete), 'incomplete row')}: {shown_list(incomplete)}.")
    table.notes += [f"{counted(repeats, 'repeated row')} left out"] if repeats else []
    return list(made.values())


def _relabelled(table: Table, problem: Problem, is_lacking: bool) -> Problem:
    """The problem under the file's own name for the column, with the flags that would mend it."""
    name, message = problem.place.column or "", problem.message
    if is_lacking and table.grid.saved_as and table.header.table == "securities":
        fill = f"--{name} for all such rows, or " if name in ("currency", "country") else ""
        message += f" Or pass {fill}--skip-incomplete to leave them out."
    if name in ("new", "held") and name not in table.header.positions and "ratio" in table.header.positions:
        name = "ratio"
    return Problem(problem.place._replace(column=table.label(name) or None), message)


def _defaults(table: Table, **values: Any) -> Values:
    stated = {name: value for name, value in values.items() if value is not None}
    table.notes += [f"{name} {argument(str(value))} where none is given" for name, value in stated.items()]
    return stated


def read_securities(table: Table) -> list[tuple[Place, Security]]:
    currency, country = table.flag("currency", parse_currency), table.flag("country", parse_country)
    defaults = _defaults(table, currency=currency, country=country)
    table.notes += ["shares from market cap over price"] if "market_cap" in table.header.positions else []

    def make(values: Values, place: Place) -> Security:
        market_cap, price = values.pop("market_cap", None), values.pop("price", None)
        # A screener writes 0 for a market cap that it does not know.
        if market_cap and price:
            if min(market_cap, price) < 0:
                name = "price" if price < 0 else "market_cap"
                raise InputError([Problem(place._replace(column=name), "it must be above zero.")])
            values["shares"] = round(min(market_cap / price, 1e300))
        return build(Security, defaults | values, place)

    return _built(table, make, lambda each: each.security, lambda each: shown(each.security))


def read_withholding(table: Table) -> list[tuple[Place, Withholding]]:
    make = partial(build, Withholding)
    return _built(table, make, lambda each: (each.country, each.effective), lambda each: each.country)


def read_events(table: Table) -> list[tuple[Place, Fact]]:
    defaults = _defaults(
        table, kind=table.flag("kind", parse_kind), security=table.flag("security", parse_id)
    )
    dated = not table.header.positions.keys().isdisjoint(("effective", "announced"))
    defaults |= _defaults(table, effective=None if dated else table.flag_date())

    def make(values: Values, place: Place) -> Fact:
        values = defaults | values if defaults else values
        if "kind" not in values:
            raise InputError([Problem(place._replace(column="kind"), "an event needs kind. Fill it in.")])
        kind = KINDS[values.pop("kind")]
        if "ratio" in values or type(values.get("new")) is tuple:
            _spread_ratio(values, place)
        sign = values.pop("sign", None)
        if sign and "amount" in fields_of(kind) and values.setdefault("currency", sign) != sign:
            message = f"the amount is marked as {sign}, but the currency is {values['currency']}. Mend one."
            raise InputError([Problem(place._replace(column="amount"), message)])
        # A spreadsheet's column of tick boxes has FALSE on every row.
        if values.get("periodic") is False and "periodic" not in fields_of(kind):
            del values["periodic"]
        return build(kind, values, place)

    return _built(table, make, lambda each: each.id, lambda each: f"the event {shown(each.id)}")


def _spread_ratio(values: Values, place: Place) -> None:
    for name in ("new", "ratio"):
        if isinstance(values.get(name), tuple):
            new, held = values.pop(name)
            if (values.setdefault("new", new), values.setdefault("held", held)) != (new, held):
                message = f"the ratio {new:g}-for-{held:g} disagrees with new and held. Keep one of them."
                raise InputError([Problem(place._replace(column=name), message)])


def read_constituent_rows(table: Table) -> list[tuple[Place, str, float | None]]:
    found: dict[str, tuple[Place, str, float | None]] = {}
    for place, values in _rows(table):
        security, capping = values.get("security"), values.get("capping")
        if security is None:
            table.problems.append(Problem(place._replace(column=table.label("security")), "it is empty."))
        elif capping is not None and (fault := value_fault(FIELDS["price"], capping)):
            table.problems.append(Problem(place._replace(column=table.label("capping")), fault))
        elif (first := found.setdefault(security, (place, security, capping)))[2] != capping:
            message = f"{shown(security)} is also on row {first[0].row}, with another capping. Keep one."
            table.problems.append(Problem(place, message))
    table.raise_problems()
    return list(found.values())
