"""What one `record` takes: checked rows of any mix of tables, each with the place that it came from."""

from __future__ import annotations

from collections.abc import Iterable
from datetime import date
from typing import Any, NamedTuple

import attrs

from groundrules.domain.errors import Place, Problem
from groundrules.domain.events.feeds import NoticeStatus
from groundrules.domain.facts import Fact, Security, Withholding
from .quote_tables import Quotes, QuoteTables

__all__ = [
    "AmbiguousTable",
    "Batch",
    "FieldValue",
    "Notice",
    "OtherIdentifier",
    "Quotes",
    "SkippedRow",
    "Snapshot",
    "SnapshotLine",
    "Weight",
]


@attrs.frozen
class Weight:
    """One row of a table of supplied weights."""

    index: str
    effective: date
    security: str
    weight: float


@attrs.frozen
class FieldValue:
    """One row of the fields table: a user's own number or text about a security, from a date on."""

    effective: date
    security: str
    field: str
    value: float | str | None
    """None is a blank, which ends the field."""


@attrs.frozen
class SnapshotLine:
    """A row of a snapshot that describes an ordinary share in full."""

    place: Place
    security: Security
    rounding: dict[str, float] = attrs.field(factory=dict, hash=False)
    """How far the file's own rounding may have moved `shares`, `free_float`, `foreign_limit` or
    `investability`, either way and in the field's unit. A field that is not here is exact."""


@attrs.frozen
class SkippedRow:
    """A row of a snapshot that defines no security. Its name has not gone from the vendor's list."""

    place: Place
    security: str
    """Empty if the row has no id."""
    cause: str
    """Words to count it under, such as `preferred shares` or `no market cap`."""
    name: str | None = None
    is_share: bool = True
    """False if it is no ordinary share. True if it only lacks something that a security needs."""
    fields: dict[str, Any] = attrs.field(factory=dict, hash=False)
    """The fields of `Security` that an incomplete row does state, each checked."""
    rounding: dict[str, float] = attrs.field(factory=dict, hash=False)
    """As for a `SnapshotLine`."""


@attrs.define
class Snapshot:
    """A securities table with a date: a vendor's whole list at that close.

    The closes of its ordinary shares, complete or not, are in the batch's `prices`.
    """

    source: str
    day: date
    columns: frozenset[str]
    """The fields of `Security` that the table states. It says nothing about the others."""
    lines: list[SnapshotLine] = attrs.Factory(list)
    skipped: list[SkippedRow] = attrs.Factory(list)
    layout: str = ""
    """What tells this vendor's list from another's: its layout or profile, or else its header."""
    is_holdings: bool = False
    """Whether `shares` is what a fund holds, and not the company's count."""
    other_closes: list[Quotes] = attrs.Factory(list)
    """The closes of rows that are no ordinary shares. They matter only for a security that is on record."""


@attrs.frozen(kw_only=True)
class Notice:
    """One row of a feed that may announce, revise and withdraw the same action."""

    place: Place
    status: NoticeStatus
    id: str
    """The row's own id, or else one made from its content."""
    has_id: bool = True
    """False if the id was made from the row's content."""
    fact: Fact | None
    """None only for a pending or cancelled row that lacks some terms."""
    kind: str | None = None
    """Like the next three, it can be None in a cancellation that gives only an id."""
    security: str | None = None
    effective: date | None = None
    announced: date | None = None
    terms: dict[str, Any] = attrs.field(factory=dict, hash=False)
    """The other fields that the row states."""
    doubt: str | None = None
    """Why the reader made a row pending that its file gives as certain, as a sentence."""


class OtherIdentifier(NamedTuple):
    """An identifier that a row of events gives beside its security. The two must mean the same line."""

    place: Place
    security: str
    day: date
    column: str
    """Which identifier it is, such as `isin`."""
    value: str


class AmbiguousTable(NamedTuple):
    """A table that was read as prices, but could be rates. It is refused if none of its names is known."""

    names: frozenset[str]
    problem: Problem


def _as_tables(tables: Iterable[Quotes]) -> QuoteTables:
    return tables if isinstance(tables, QuoteTables) else QuoteTables(tables)


@attrs.define
class Batch:
    """Everything that was read for one `record`. Each row is sound in itself, and not yet compared."""

    securities: list[tuple[Place, Security]] = attrs.Factory(list)
    facts: list[tuple[Place, Fact]] = attrs.Factory(list)
    withholding: list[tuple[Place, Withholding]] = attrs.Factory(list)
    prices: QuoteTables = attrs.field(factory=QuoteTables, converter=_as_tables)
    rates: QuoteTables = attrs.field(factory=QuoteTables, converter=_as_tables)
    sources: list[str] = attrs.Factory(list)
    """The files' names, without their folders. They are kept in the ledger."""
    readings: list[str] = attrs.Factory(list)
    """How each file was read, a sentence for each table."""
    warnings: list[str] = attrs.Factory(list)
    adjusted_tickers: set[str] = attrs.Factory(set)
    """Tickers whose closes here are back-adjusted, and were accepted as such."""
    incidental_facts: set[str] = attrs.Factory(set)
    """The ids of facts that came as columns of a price file, and of notices that a reader left pending.
    They may concern securities that nobody wants, or that are recorded only later."""
    weights: list[tuple[Place, Weight]] = attrs.Factory(list)
    security_columns: dict[str, frozenset[str]] = attrs.Factory(dict)
    """The fields that each security's table had. The others keep their values on record."""
    partial_securities: list[tuple[Place, dict[str, Any]]] = attrs.Factory(list)
    """Rows that lack a required column, and so can only correct securities on record. None clears a field."""
    snapshots: list[Snapshot] = attrs.Factory(list)
    """Securities tables that have a date. Their rows are not in `securities`."""
    notices: list[Notice] = attrs.Factory(list)
    """The rows of events tables that have a status, in the order of their files. They are not in `facts`."""
    faulty_notices: list[tuple[str, Problem]] = attrs.Factory(list)
    """Rows of a feed whose terms are wrong, each with its security. They matter only if that is on record."""
    fields: list[tuple[Place, FieldValue]] = attrs.Factory(list)
    other_identifiers: list[OtherIdentifier] = attrs.Factory(list)
    ambiguous: list[AmbiguousTable] = attrs.Factory(list)
