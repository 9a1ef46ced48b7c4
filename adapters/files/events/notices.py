"""Notices: the rows of a feed that has statuses, and a vendor's rows that somebody must look at first."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction

import attrs

from groundrules.application.journal.batch import Batch, Notice
from groundrules.application.recording.notices.last_word import FIRM, notice_of, storable
from groundrules.domain.errors import InputError, Place
from groundrules.domain.events.feeds import NoticeRecorded, NoticeStatus
from groundrules.domain.facts import KINDS, Fact, Split
from groundrules.domain.facts.fields import FIELDS, content_id, id_of
from ..formats.grid import Coded
from ..tables.parsers import parse_id, unless_blank
from ..tables.rows import IncompleteRowError, Rows, Values, made_from, relabelled, require
from ..tables.table import Table
from ..values.cells import CellError, key_of
from ..values.notice_words import STATUS_BY_KEY, parse_status
from .by_row import make_fact, rows_whose_kind_has
from .qualifiers import Contradiction

_PRECEDENCE: tuple[NoticeStatus, ...] = ("cancelled", "pending", "updated", "confirmed")
"""An ISO notice has a function and a processing status. The earlier of these decides."""

_SMALL_TERM = 10
"""Real splits have one term this small, as in 3-for-2 or 1-for-35."""
_STOCK_DIVIDENDS = frozenset(Fraction(1000 + part, 1000) for part in (*range(10, 160, 10), 5, 15, 25, 75))
"""Whole percentages up to 15, and the usual halves."""


def read_notices(rows: Rows, contradictions: dict[int, Contradiction], batch: Batch) -> None:
    """Add to the batch the notice on each row of a feed, or the row's fault if its terms are wrong.

    Such a fault is left for the ledger to judge, since a feed covers many securities that nobody follows.
    A row that contradicts itself is pending, since a later row may mend it.
    """
    table = rows.table

    def make(values: Values, place: Place) -> Notice | None:
        try:
            return _notice_on_row(table, values, place, contradictions.get(place.row or 0))
        except InputError as error:
            is_skipped = isinstance(error, IncompleteRowError) and table.options.skip_incomplete
            if "security" not in values or is_skipped or table.report.is_typed:
                raise
            batch.faulty_notices += [(values["security"], relabelled(table, each)) for each in error.problems]
            return None

    batch.notices += [notice for _, notice in made_from(table, rows.each(), make) if notice]


def _notice_on_row(table: Table, values: Values, place: Place, contradiction: Contradiction | None) -> Notice:
    status: NoticeStatus = values.pop("notice", "confirmed")
    doubt = None
    if status in FIRM and contradiction:
        status, doubt = "pending", f"Under {table.label(contradiction.column)}, {contradiction.words}"
    if status != "cancelled" or "id" not in values:
        require(values, ("kind",), "an event", place)
    try:
        fact = make_fact(dict(values), place)
    except InputError as error:
        # A cancellation need only say which action it means. Feeds often blank or zero its terms.
        is_enough = status == "cancelled" and ("id" in values or {"security", "effective"} <= values.keys())
        if not (is_enough or doubt or (status == "pending" and isinstance(error, IncompleteRowError))):
            raise
        if status == "pending" and KINDS[values["kind"]].SECURITY == "required":
            require(values, ("security",), "a pending event", place)
        return _incomplete_notice(place, status, values, doubt)
    if status in FIRM and has_split_factors(table) and (doubt := _odd_split_doubt(fact)):
        status = "pending"
    notice = attrs.evolve(notice_of(fact, str(place)), status=status, doubt=doubt)
    return Notice(place, notice, has_id="id" in values)


def _incomplete_notice(place: Place, status: NoticeStatus, values: Values, doubt: str | None) -> Notice:
    """The notice for a row that makes no whole fact. It keeps whichever fields the row states."""
    stated = {name: value for name, value in values.items() if name in FIELDS and type(value) is not tuple}
    notice = NoticeRecorded(
        id=values.get("id") or id_of(values["kind"], {"id": "", **stated}),
        status=status,
        action=values.get("kind"),
        security=values.get("security"),
        effective=values.get("effective"),
        announced=values.get("announced"),
        terms=storable(stated),
        doubt=doubt,
        source=str(place),
    )
    return Notice(place, notice, "id" in values)


def settle_statuses(rows: Rows) -> bool:
    """Move notices' statuses to a column `notice`, and say whether the table is a feed.

    A `country_status` has a field of the same name, which stays where it is.
    """
    table, found = rows.table, []
    if not (table.has("status") or table.has("function")):
        return False
    is_field = rows_whose_kind_has(rows, "status") & rows["status"].stated()
    is_field &= rows["status"].matching(lambda cell: key_of(cell) not in STATUS_BY_KEY)
    for name in filter(table.has, ("status", "function")):
        is_status = rows[name].stated() & ~(is_field & (name == "status"))
        cells = Coded.of(
            "" if cell is None else cell for cell in table.coded(name).cleared(~is_status).tolist()
        )
        found.append(table.parse(cells, table.label(name), unless_blank(parse_status)).tolist())
    rows.columns.pop("function", None)
    rows.clear("status", ~is_field)
    statuses = Coded.of(
        next((each for each in _PRECEDENCE if each in row), None) for row in zip(*found, strict=True)
    )
    if is_field.any() and not statuses.stated().any():
        return False
    rows.columns["notice"] = statuses
    return True


def has_split_factors(table: Table) -> bool:
    """Whether a table's splits are a vendor's factors, and not terms that somebody has looked up."""
    is_vendors = table.has("ratio") or table.has("value") or table.has("split") or table.grid.quirks.layout
    # Back-adjusted closes allow for the factor whatever it stands for, and then it is never applied.
    return bool(is_vendors) and not table.report.is_typed and not table.header.adjusted_by


def _odd_split_doubt(fact: Fact) -> str | None:
    """A sentence, if a vendor's split is by no simple ratio. Many give a spin-off as such a factor."""
    if not isinstance(fact, Split):
        return None
    ratio = fact.multiplier
    is_one_more_or_less = abs(ratio.numerator - ratio.denominator) == 1 and ratio.denominator <= 100
    if (
        min(ratio.numerator, ratio.denominator) <= _SMALL_TERM
        or is_one_more_or_less
        or ratio in _STOCK_DIVIDENDS
    ):
        return None
    return (
        f"The split factor {float(ratio):g} is no simple ratio, so it may be a spin-off, which adds no "
        "shares. Look it up, and record a spin-off or a price adjustment, or else the split as new and held."
    )


def pending_odd_split(place: Place, fact: Fact) -> Notice | None:
    """The pending notice that stands for a vendor's split by no simple ratio."""
    if (doubt := _odd_split_doubt(fact)) is None:
        return None
    notice = attrs.evolve(notice_of(fact, str(place)), status="pending", doubt=doubt)
    # Only an id that the row states differs from the one that its content gives.
    return Notice(place, notice, has_id=fact.id != content_id(fact))


def unread_actions(table: Table) -> Iterator[Notice]:
    """A pending notice for each action that the layout found, but could not turn into terms."""
    for row, security, day, kind, words in table.grid.quirks.unread_actions:
        # A row with no date or no id cannot hold any day.
        with suppress(CellError):
            values = {"kind": kind, "security": parse_id(security), "effective": table.parse_day(day)}
            if all(values.values()):
                doubt = (
                    f"The file gives it as {words}, with no terms that can be read. Look it up and record it."
                )
                yield _incomplete_notice(Place(table.grid.source, row), "pending", values, doubt)
