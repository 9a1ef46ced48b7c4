"""The table of events: finished facts or, if it has statuses, the notices of a feed."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from operator import attrgetter

import numpy as np

from groundrules.application.journal.batch import Batch, OtherIdentifier, SharedSign
from groundrules.domain.errors import Problem
from groundrules.domain.facts import IDENTIFIERS
from groundrules.domain.facts.fields import FIELDS
from groundrules.domain.messages import option
from ..formats.grid import Coded
from ..hints import or_use
from ..tables.parsers import marks_of, note_shared_signs, parse_id, parse_kind
from ..tables.rows import Rows, Values, distinct, made_from
from ..tables.table import Table
from ..values.cells import CellError, as_text, key_of, shown
from ..values.codes import is_currency
from ..values.identifiers import parse_identifier
from ..values.notice_words import IDLE_CODES
from ..values.units import scaled
from .actions import Facts
from .by_column import facts_by_column
from .by_row import MONEY, make_fact, rows_whose_kind_has
from .notices import read_notices, settle_statuses
from .qualifiers import Contradiction, find_contradictions

_NAMING = tuple(name for name in IDENTIFIERS if name != "exchange")
"""The identifiers that name one security."""
_ALSO_DESCRIBE_A_ROW = (*IDENTIFIERS, "parent", "name", "company", "country", "currency", "reason")
"""Fields of some kinds that vendors put on every row, where they only describe the security or the row."""


def read_events(table: Table, batch: Batch) -> Facts:
    """The fact on each row. If the table is a feed there are none, and its notices are added to the batch."""
    _leave_out_idle_kinds(table)
    rows = Rows(table)
    rows.fill("kind", table.flag("kind", parse_kind))
    _name_by_identifiers(rows)
    _fill_security(rows)
    if not (table.has("effective") or table.has("announced")):
        rows.fill("effective", table.flag_date(), "date")
    is_feed = settle_statuses(rows)
    batch.other_identifiers += _other_identifiers(rows)
    _drop_what_is_no_field(rows)
    rows.check_identifiers()
    for name in filter(table.has, MONEY):
        marks = marks_of(table, name)
        if any(marks.cells):
            note_shared_signs(table, marks.cells)
            names_currency = marks.matching(lambda mark: mark and is_currency(mark))
            batch.shared_signs += _shared_signs(rows, name, marks.cleared(names_currency))
            rows.columns[f"{name} mark"] = marks.cleared(~names_currency)
    is_mapped_to_new = table.has("new") and "new" in table.options.columns.values()
    if is_mapped_to_new and not (table.has("held") or table.has("ratio")):
        # A vendor's one column of terms, mapped to `new`, is the whole ratio.
        rows.columns["ratio"] = rows.columns.pop("new")
    _drop_fillers(rows)
    _scale_values(rows)
    contradictions = find_contradictions(rows)
    if not is_feed:
        return _facts(rows, contradictions)
    read_notices(rows, contradictions, batch)
    return []


def _facts(rows: Rows, contradictions: dict[int, Contradiction]) -> Facts:
    """The facts of a table that is no feed, in which a row that contradicts itself is refused."""
    table = rows.table
    for index, number in enumerate(table.rows.tolist() if contradictions else ()):
        if number in contradictions and table.sound[index]:
            column, words = contradictions[number]
            label, cell = table.label(column), table.coded(column).at(index)
            if column in ("type", "basis", "unit", "kind") and cell != "":
                dropping = option(drop={label: as_text(cell)})
                words += or_use(dropping, when="to leave such rows out, and record them apart")
            table.report.add(Problem(table.place(index, label), words), kind="contradiction")
            table.sound[index] = False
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


def _day_to_check_on(values: Values) -> date | None:
    """The day on which a row must agree with its security's record. None if it has none, or is cancelled."""
    is_checked = "security" in values and values.get("notice") != "cancelled"
    return (values.get("effective") or values.get("announced")) if is_checked else None


def _other_identifiers(rows: Rows) -> Iterator[OtherIdentifier]:
    """Each sound ISIN or the like that stands beside a security and is no field of its row's kind."""
    for name in filter(rows.table.has, _NAMING):
        label = rows.table.label(name)
        for place, values in rows.each(~rows_whose_kind_has(rows, name) & rows[name].stated()):
            if day := _day_to_check_on(values):
                with suppress(CellError):
                    value = parse_identifier(name, values[name])
                    yield OtherIdentifier(place._replace(column=label), values["security"], day, name, value)


def _shared_signs(rows: Rows, name: str, signs: Coded) -> Iterator[SharedSign]:
    """The signs in a column of money that is taken to be in the currency of each row's own security."""
    is_own = rows_whose_kind_has(rows, "amount" if name == "value" else name)
    is_own = is_own & ~rows_whose_kind_has(rows, "child")
    marked = signs.stated() & rows[name].stated() & is_own & ~rows["currency"].stated() & rows.table.sound
    for (place, values), sign in zip(rows.each(marked), signs.tolist(np.flatnonzero(marked)), strict=True):
        if day := _day_to_check_on(values):
            yield SharedSign(place._replace(column=rows.table.label(name)), values["security"], day, sign)


def _name_by_identifiers(rows: Rows) -> None:
    """A row with no security is about the one that its identifier names."""
    for name in filter(rows.table.has, _NAMING if rows.table.has("security") else ()):
        own, other = rows["security"], rows[name]
        if (lacking := ~own.stated() & other.stated()).any():
            codes = np.where(lacking, other.codes + len(own.cells), own.codes)
            rows.columns["security"] = Coded(own.cells + other.cells, codes)
            rows.clear(name, lacking)


def _drop_what_is_no_field(rows: Rows) -> None:
    """Clear the values that a vendor puts on every row, on rows whose kind has no such field."""
    for name in filter(rows.table.has, _ALSO_DESCRIBE_A_ROW):
        foreign = ~rows_whose_kind_has(rows, name) & rows[name].stated()
        if name not in _NAMING:
            words = f"under {rows.table.label(name)} ignored, as no field of that kind"
            rows.table.report.count(int(foreign.sum()), "value", words)
        rows.clear(name, foreign)
    # A spreadsheet's column of tick boxes has FALSE on every row.
    for name in filter(rows.table.has, (name for name, field in FIELDS.items() if field.form == "flag")):
        rows.clear(name, ~rows_whose_kind_has(rows, name) & rows[name].matching(lambda value: value is False))


def _fill_security(rows: Rows) -> None:
    """Give the option's security to each row that names none, unless its kind is about no security."""
    if security := rows.table.flag("security", parse_id):
        stays_blank = ~rows_whose_kind_has(rows, "security") & ~rows["security"].stated()
        rows.fill("security", security)
        rows.clear("security", stays_blank)


def _scale_values(rows: Rows) -> None:
    """A column `value` holds cash and splits' factors alike, and the unit in its name is that of the cash."""
    header = rows.table.header
    if rows.table.has("value") and (factor := header.unit_at(header.positions["value"]).factor) != 1:
        pairs = zip(rows["value"].tolist(), rows_whose_kind_has(rows, "amount").tolist(), strict=True)
        rows.columns["value"] = Coded.of(
            scaled(value, factor) if is_cash and isinstance(value, float) else value
            for value, is_cash in pairs
        )


def _drop_fillers(rows: Rows) -> None:
    """A split's factor of 0 or 1 stands for no event."""
    for name in filter(rows.columns.__contains__, ("ratio", "value")):
        fillers = rows[name].matching(lambda value: value in (0, 1)) & rows.table.sound
        if name == "ratio":
            rows.clear(name, fillers & ~rows_whose_kind_has(rows, "new"))
        fillers &= rows["kind"].holding({"split"})
        words = f"left out, with 0 or 1 under {rows.table.label(name)}"
        rows.table.report.count(int(fillers.sum()), "row", words)
        rows.table.sound &= ~fillers
