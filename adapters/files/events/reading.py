"""The table of events: finished facts or, if it has statuses, the notices of a feed."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from groundrules.application.journal.batch import Notice, OtherIdentifier
from groundrules.domain.errors import Place, Problem
from groundrules.domain.facts import IDENTIFIERS, KINDS, Fact, Split
from groundrules.domain.facts.fields import FIELDS
from groundrules.domain.messages import option
from ..tables.parsers import marks_of, parse_id, parse_kind
from ..tables.rows import Parsed, Rows, distinct, made_from
from ..tables.table import Table
from ..values.cells import CellError, as_text, key_of, or_use, shown
from ..values.codes import is_currency
from ..values.identifiers import parse_identifier
from ..values.notice_words import IDLE_CODES
from .by_column import facts_by_column
from .by_row import MONEY, make_fact, rows_whose_kind_has
from .notices import read_notices, settle_statuses
from .qualifiers import Contradiction, find_contradictions

_ALSO_DESCRIBE_A_ROW = (*IDENTIFIERS, "parent", "name", "company", "country", "currency", "reason")
"""Fields of some kinds that vendors put on every row, where they only describe the security or the row."""


class Events(NamedTuple):
    """What a table of events holds. A table has facts or notices, never both."""

    facts: list[tuple[Place, Fact]]
    notices: list[Notice]
    faulty_notices: list[tuple[str, Problem]]
    other_identifiers: list[OtherIdentifier]


def read_events(table: Table) -> Events:
    """The fact or the notice on each row."""
    _leave_out_idle_kinds(table)
    rows = Rows(table)
    rows.fill("kind", table.flag("kind", parse_kind))
    _name_by_identifiers(rows)
    _fill_security(rows)
    if not (table.has("effective") or table.has("announced")):
        rows.fill("effective", table.flag_date(), "date")
    is_feed = settle_statuses(rows)
    other_identifiers = list(_other_identifiers(rows))
    _drop_what_is_no_field(rows)
    rows.check_identifiers(IDENTIFIERS)
    for name in filter(table.has, MONEY):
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
    contradictions = find_contradictions(rows)
    if is_feed:
        return Events([], *read_notices(rows, contradictions), other_identifiers)
    return Events(_facts(rows, contradictions), [], [], other_identifiers)


def _facts(rows: Rows, contradictions: dict[int, Contradiction]) -> list[tuple[Place, Fact]]:
    table = rows.table
    for index, number in enumerate(table.rows.tolist() if contradictions else ()):
        if number in contradictions and rows.sound[index]:
            column, words = contradictions[number]
            label, cell = table.label(column), table.coded(column).at(index)
            is_word = column in ("type", "basis", "unit", "kind") and cell != ""
            offer = (
                or_use(
                    option(drop={label: as_text(cell)}), when="to leave such rows out, and record them apart"
                )
                if is_word
                else ""
            )
            table.report.add(Problem(table.place(index, label), words), kind="contradiction", offer=offer)
            rows.sound[index] = False
    facts, done = facts_by_column(rows)
    facts += made_from(table, rows.each(~done), make_fact)
    if done.any():
        facts.sort(key=lambda pair: pair[0].row or 0)
    found = distinct(table, facts, attrgetter("id"), lambda each: f"the event {shown(each.id)}")
    undated = sum(fact.effective is None for _, fact in found)
    table.report.count(
        undated, "event", "with no effective date: taken as two index days after it was announced"
    )
    return found


def _leave_out_idle_kinds(table: Table) -> None:
    is_idle = table.coded("kind").matching(lambda cell: key_of(cell) in IDLE_CODES)
    table.report.count(int(is_idle.sum()), "row", "left out, of kinds that cannot move an index")
    table.keep(~is_idle)


def _other_identifiers(rows: Rows) -> Iterator[OtherIdentifier]:
    """Each sound ISIN or the like that stands beside a security and is no field of its row's kind."""
    table = rows.table
    for name in filter(table.has, IDENTIFIERS):
        if name != "exchange":
            for place, values in rows.each(~rows_whose_kind_has(rows, name) & rows.columns[name].stated()):
                day = values.get("effective") or values.get("announced")
                if day and "security" in values and values.get("notice") != "cancelled":
                    with suppress(CellError):
                        value = parse_identifier(name, values[name])
                        yield OtherIdentifier(
                            place._replace(column=table.label(name)), values["security"], day, name, value
                        )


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
        column, foreign = rows.columns[name], ~rows_whose_kind_has(rows, name)
        if name not in _ALSO_DESCRIBE_A_ROW:
            # A spreadsheet's column of tick boxes has FALSE on every row.
            foreign &= np.array([value is False for value in column.values], np.bool_)[column.codes]
        elif name == "exchange" or name not in IDENTIFIERS:
            words = f"under {rows.table.label(name)} ignored, as no field of that kind"
            rows.table.report.count(int((foreign & column.stated()).sum()), "value", words)
        rows.columns[name] = column.cleared(foreign)


def _fill_security(rows: Rows) -> None:
    before = rows.columns.get("security")
    rows.fill("security", rows.table.flag("security", parse_id))
    if (filled := rows.columns.get("security")) is not before and filled:
        unnamed = ~rows_whose_kind_has(rows, "security")
        rows.columns["security"] = filled.cleared(unnamed if before is None else unnamed & ~before.stated())


def _drop_fillers(rows: Rows) -> None:
    """A split's factor of 0 or 1 stands for no event."""
    kinds = rows.columns.get("kind")
    for name in filter(rows.columns.__contains__, ("ratio", "value") if kinds else ()):
        assert kinds is not None
        column = rows.columns[name]
        fillers = np.array([value in (0, 1) for value in column.values], np.bool_)[column.codes] & rows.sound
        if name == "ratio":
            rows.columns[name] = column.cleared(fillers & ~rows_whose_kind_has(rows, "new"))
        fillers &= np.array([KINDS.get(kind) is Split for kind in kinds.values], np.bool_)[kinds.codes]
        rows.table.report.count(
            int(fillers.sum()), "row", f"left out, with 0 or 1 under {rows.table.label(name)}"
        )
        rows.sound &= ~fillers
