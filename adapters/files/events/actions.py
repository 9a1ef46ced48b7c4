"""Dividends and splits that come as columns beside a date, as in many price files."""

from __future__ import annotations

from collections import defaultdict
from datetime import date
from fractions import Fraction
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from groundrules.application.journal.batch import Batch, SharedSign
from groundrules.domain.errors import InputError, Place, Problem
from groundrules.domain.exchange_rates import MINOR_UNITS, major_unit
from groundrules.domain.facts import KINDS, Dividend, Fact
from groundrules.domain.facts.fields import build, content_id
from groundrules.domain.messages import Message, option
from groundrules.domain.wording import counted
from ..column_names import ACTION_COLUMNS
from ..formats.grid import Coded
from ..hints import hint
from ..tables.arrays import NOTHING, keys, numbers_at, ordinals
from ..tables.parsers import currency_in, ignoring, mark_of, note_shared_signs, parse_id, parser_for
from ..tables.report import Report
from ..tables.table import Table
from ..values.cells import key_of
from ..values.codes import is_currency
from ..values.ratios import Ratio, ratio_of_factor

Facts = list[tuple[Place, Fact]]
_FEWEST_ROWS_TO_TELL = 4
"""A guess at how many rows it takes to show that a column has a dividend on nearly all of them."""


def read_actions(table: Table, batch: Batch) -> Facts:
    """A fact for each cell that is not a filler: 0 for a dividend, and 0 or 1 for a split."""
    found = {name: _terms(table, name) for name in ACTION_COLUMNS if table.has(name)}
    if not any(found.values()):
        return []
    needed = np.zeros(len(table), np.bool_)
    needed[[row for rows in found.values() for row in rows]] = True
    # Beside closes, the same cells are read for them too, and are noted and reported there.
    own = table if table.header.table == "actions" else table.unreported()
    securities, security = keys(own, "security", parse_id, table.flag("security", parse_id), needed)
    days = ordinals(own, needed)
    # A dividend's own currency is read for nothing else, so its faults are reported here.
    name = "dividend_currency" if table.has("dividend_currency") else "currency"
    currencies, currency = keys(own if name == "currency" else table, name, currency_in, None, None)
    facts: dict[str, tuple[Place, Fact]] = {}
    for name, rows in found.items():
        for row, terms in rows.items():
            if NOTHING in (security[row], days[row]):
                continue
            place = table.place(row, table.label(name))
            terms |= {"security": securities[security[row]], "effective": date.fromordinal(days[row])}
            try:
                if "amount" in terms:
                    stated = None if currency[row] == NOTHING else currencies[currency[row]]
                    terms["currency"], sign = _paid_in(table, name, row, stated)
                    if sign:
                        batch.shared_signs.append(
                            SharedSign(place, terms["security"], terms["effective"], sign)
                        )
                fact = build(KINDS[name], terms, place)
                if place.row in table.grid.quirks.further_payments and name != "split":
                    fact = attrs.evolve(fact, id=f"{fact.id}-2")
                facts.setdefault(fact.id, (place, fact))
            except InputError as error:
                table.report.add(Problem(place, error.problems[0].message))
    return list(facts.values())


def _mark_under(table: Table, name: str, row: int) -> str | None:
    return mark_of(table, name, table.columns[table.header.positions[name]].at(row))


def _paid_in(table: Table, name: str, row: int, stated: str | None) -> tuple[str | None, str | None]:
    """A dividend's currency, and any sign such as `$` that is left to be checked against its security's.

    The currency is that of its own sign, the one that a column states, or else the unit of its close.
    """
    own, has_own_column = _mark_under(table, name, row), bool(stated and table.has("dividend_currency"))
    if own and is_currency(own):
        if has_own_column and stated != own:
            raise InputError(f"it is marked as {own}, but the currency is {stated}. Mend one.")
        return own, None
    note_shared_signs(table, [own])
    # A close is always in its security's currency, so it adds something only where that has two units.
    close = _mark_under(table, "price", row) if table.has("price") else None
    unit = close if close and major_unit(close) in map(major_unit, MINOR_UNITS) else None
    return stated or unit, None if has_own_column else own


def _terms(table: Table, name: str) -> dict[int, dict[str, Any]]:
    """The fields of the fact on each row that has one."""
    position, label = table.header.positions[name], table.label(name)
    if name != "split":
        amounts = np.nan_to_num(numbers_at(table, position, name))
        _check_are_payments(table, name, amounts)
        return {row: {"amount": float(amounts[row])} for row in np.flatnonzero(amounts > 0).tolist()}
    found: dict[int, Ratio | float | None]
    if isinstance(column := table.columns[position], Coded):
        terms = table.parse(column, label, parser_for(table, name), ignoring(label))
        is_split = terms.matching(lambda value: value not in (None, 0, 1, (0, 0), (1, 1)))
        found = {row: terms.at(row) for row in np.flatnonzero(is_split).tolist()}
    else:
        factors = numbers_at(table, position, name)
        found = {row: float(factors[row]) for row in np.flatnonzero((factors > 0) & (factors != 1)).tolist()}
    if found and table.has("price") and not table.header.adjusted_by and key_of(label) == "stocksplits":
        words = "Yahoo's closes are adjusted for this split. Record closes as traded, or instead use only "
        table.report.add(Problem(table.place(min(found), label), Message(words, option(adjusted=True), ".")))
    ratios = {
        row: each if isinstance(each, tuple) else ratio_of_factor(each or 0) for row, each in found.items()
    }
    return {row: {"new": new, "held": held} for row, (new, held) in ratios.items()}


def _check_are_payments(table: Table, name: str, amounts: NDArray[np.float64]) -> None:
    """Beside each day's close, a yearly rate or a yield would be paid every day."""
    if table.has("price") and len(amounts) >= _FEWEST_ROWS_TO_TELL and (amounts > 0).mean() > 0.75:
        label = table.label(name)
        words = "nearly every row has one, so these are not payments on their ex-dates."
        offer = hint(" Leave them out with ", option(ignore=[label]))
        table.report.add(Problem(Place(table.grid.source, None, label), words + offer))


def as_declared(facts: Facts, report: Report) -> Facts:
    """Multiply dividends back up, where the vendor has divided them by each later split."""
    splits: defaultdict[str, list[Fact]] = defaultdict(list)
    for _, fact in facts:
        if fact.SUBDIVIDES:
            splits[fact.security].append(fact)
    declared, changed = Facts(), 0
    for place, fact in facts:
        factor = Fraction(1)
        for split in splits.get(fact.security, ()):
            factor *= split.multiplier if split.day >= fact.day else 1
        if isinstance(fact, Dividend) and factor != 1:
            paid = attrs.evolve(fact, amount=float(f"{Fraction(repr(fact.amount)) * factor * 1.0:.12g}"))
            declared.append((place, attrs.evolve(paid, id=content_id(paid))))
            changed += 1
        else:
            declared.append((place, fact))
    if any(isinstance(fact, Dividend) for _, fact in facts):
        restored = (
            f"{counted(changed, 'dividend')} multiplied back by the splits here. Others are"
            if changed
            else "They are"
        )
        report.warn(
            f"this vendor divides dividends by every later split. {restored} right only if the file "
            "holds all splits up to the day of its download."
        )
    return declared
