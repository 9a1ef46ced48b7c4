"""The table of events."""

from __future__ import annotations

from operator import attrgetter

import numpy as np

from groundrules.domain.errors import Place
from groundrules.domain.exchange_rates import MINOR_UNITS
from groundrules.domain.facts import IDENTIFIERS, KINDS, Fact, Split
from groundrules.domain.facts.fields import FIELDS, fields_of
from ..formats.grid import Mask
from ..values.cells import clipped, shown
from ..values.codes import is_currency
from ..values.ratios import ratio_of_factor
from .events_by_column import facts_by_column
from .parsers import marks_of, parse_id, parse_kind
from .rows import Parsed, Rows, Values, built, distinct, fault_at, made_from, require
from .table import Table

_ALSO_DESCRIBE_A_ROW = (*IDENTIFIERS, "status", "parent")
"""Fields of a few kinds that vendors put on every row, with another meaning."""
_MONEY = ("amount", "price", "ex_price", "value")


def read_events(table: Table) -> list[tuple[Place, Fact]]:
    """The fact on each row."""
    rows = Rows(table)
    rows.fill("kind", table.flag("kind", parse_kind))
    _name_by_identifiers(rows)
    _drop_what_is_no_field(rows)
    rows.check_identifiers(IDENTIFIERS)
    _fill_security(rows)
    if not (table.has("effective") or table.has("announced")):
        rows.fill("effective", table.flag_date(), "date")
    for name in filter(table.has, _MONEY):
        marks, codes = marks_of(table, name)
        if any(marks):
            rows.columns[f"{name} mark"] = Parsed(
                [each if each and is_currency(each) else None for each in marks], codes
            )
    if (
        table.has("new")
        and "new" in table.options.columns.values()
        and not (table.has("held") or table.has("ratio"))
    ):
        # A vendor's one column of terms, mapped to `new`, is the whole ratio.
        rows.columns["ratio"] = rows.columns.pop("new")
    _drop_fillers(rows)
    facts, done = facts_by_column(rows)
    facts += made_from(table, rows.each(~done), _make)
    if done.any():
        facts.sort(key=lambda pair: pair[0].row or 0)
    found = distinct(table, facts, attrgetter("id"), lambda each: f"the event {shown(each.id)}")
    undated = sum(fact.effective is None for _, fact in found)
    table.report.count(
        undated, "event", "with no effective date: taken as two index days after it was announced"
    )
    return found


def _rows_whose_kind_has(rows: Rows, name: str) -> Mask:
    kinds = rows.columns.get("kind") or Parsed([None], np.zeros(len(rows.table), np.int32))
    has: Mask = np.array([kind is None or name in fields_of(KINDS[kind]) for kind in kinds.values], np.bool_)
    return has[kinds.codes]


def _name_by_identifiers(rows: Rows) -> None:
    """A row with no security is about the one that its identifier names."""
    for name in filter(rows.table.has, IDENTIFIERS):
        if name != "exchange" and (own := rows.columns.get("security")):
            other = rows.columns[name]
            if (lacking := ~own.stated() & other.stated()).any():
                codes = np.where(lacking, other.codes + len(own.values), own.codes)
                rows.columns["security"] = Parsed(own.values + other.values, codes)
                rows.columns[name] = other.cleared(lacking)


def _drop_what_is_no_field(rows: Rows) -> None:
    for name in filter(
        rows.table.has, (*_ALSO_DESCRIBE_A_ROW, *(n for n in FIELDS if FIELDS[n].form == "flag"))
    ):
        column, foreign = rows.columns[name], ~_rows_whose_kind_has(rows, name)
        if name in _ALSO_DESCRIBE_A_ROW:
            count = int((foreign & column.stated()).sum())
            rows.table.report.count(
                count, "value", f"under {rows.table.label(name)} ignored, as no field of that kind"
            )
        else:
            # A spreadsheet's column of tick boxes has FALSE on every row.
            foreign &= np.array([value is False for value in column.values], np.bool_)[column.codes]
        rows.columns[name] = column.cleared(foreign)


def _fill_security(rows: Rows) -> None:
    before = rows.columns.get("security")
    rows.fill("security", rows.table.flag("security", parse_id))
    if (filled := rows.columns.get("security")) is not before and filled:
        unnamed = ~_rows_whose_kind_has(rows, "security")
        rows.columns["security"] = filled.cleared(unnamed if before is None else unnamed & ~before.stated())


def _drop_fillers(rows: Rows) -> None:
    """A split's factor of 0 or 1 stands for no event."""
    kinds = rows.columns.get("kind")
    for name in filter(rows.columns.__contains__, ("ratio", "value") if kinds else ()):
        assert kinds is not None
        column = rows.columns[name]
        fillers = np.array([value in (0, 1) for value in column.values], np.bool_)[column.codes] & rows.sound
        if name == "ratio":
            rows.columns[name] = column.cleared(fillers & ~_rows_whose_kind_has(rows, "new"))
        fillers &= np.array([KINDS.get(kind) is Split for kind in kinds.values], np.bool_)[kinds.codes]
        rows.table.report.count(
            int(fillers.sum()), "row", f"left out, with 0 or 1 under {rows.table.label(name)}"
        )
        rows.sound &= ~fillers


def _make(values: Values, place: Place) -> Fact:
    require(values, ("kind",), "an event", place)
    kind = KINDS[values.pop("kind")]
    if "value" in values:
        name = "amount" if "amount" in fields_of(kind) else "ratio" if kind is Split else None
        value, mark = values.pop("value"), values.pop("value mark", None)
        if name is None or values.setdefault(name, value) != value:
            raise fault_at(
                place, "value", "it is neither the only amount nor a split's factor. Name its field."
            )
        values |= {"amount mark": mark} if mark else {}
    _spread_ratio(kind, values, place)
    for name in _MONEY:
        if mark := values.pop(f"{name} mark", None):
            _take_currency(kind, values, name, mark, place)
    return built(kind, values, place)


def _spread_ratio(kind: type[Fact], values: Values, place: Place) -> None:
    if isinstance(factor := values.get("ratio"), float):
        if kind is not Split or factor <= 0:
            message = f"{shown(factor)} is not a ratio. Write new-for-held, as in 4-for-1 or 4:1."
            raise fault_at(place, "ratio", message)
        values["ratio"] = ratio_of_factor(factor)
    for name in ("new", "ratio"):
        if isinstance(values.get(name), tuple):
            new, held = values.pop(name)
            if (values.setdefault("new", new), values.setdefault("held", held)) != (new, held):
                message = f"the ratio {new:g}-for-{held:g} disagrees with new and held. Keep one of them."
                raise fault_at(place, name, message)


def _take_currency(kind: type[Fact], values: Values, name: str, mark: str, place: Place) -> None:
    """Money such as `£8.00` is in that currency, which may not be the security's own."""
    minor = next((unit for unit, (major, _) in MINOR_UNITS.items() if major == mark), None)
    if name not in values or name not in fields_of(kind):
        return
    if (
        name == "ex_price"
        or "currency" not in fields_of(kind)
        or (kind.CHILD_FIELDS and "currency" not in values)
    ):
        if minor:
            message = (
                f"it is marked as {mark}, but is read in the currency of the closes, which may be "
                f"{minor}. Write it in that, with no sign."
            )
            raise fault_at(place, name, message)
    elif values.setdefault("currency", mark) != mark:
        message = (
            f"the {name} is marked as {mark}, but the currency is {clipped(values['currency'])}. Mend one."
        )
        raise fault_at(place, name, message)
