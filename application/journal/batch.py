"""What one `record` takes: checked rows of any mix of tables, each with the place that it came from."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from datetime import date
from typing import Any, NamedTuple

import attrs

from groundrules.domain.errors import Place, Problem
from groundrules.domain.events.feeds import NoticeRecorded
from groundrules.domain.facts import Fact, Security, Withholding
from .quote_tables import Quotes as Quotes
from .quote_tables import QuoteTables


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


class SnapshotRow(NamedTuple):
    """A row of a snapshot. Even one that defines no security shows that its name is still on the list."""

    place: Place
    ticker: str
    """Whatever its column `security` holds. Empty if the row has no id."""
    values: dict[str, Any]
    """The other fields of `Security` that it states, each checked. A blank says nothing, and is not here."""
    rounding: Mapping[str, float] = {}
    """How far the file's own rounding may have moved `shares`, `free_float`, `foreign_limit` or
    `investability`, either way and in the field's unit. A field that is not here is exact."""
    cause: str = ""
    """Why it defines no security, such as `preferred shares` or `no market cap`. Empty if it does."""
    is_share: bool = True
    """Whether it is an ordinary share, complete or not."""
    close: float | None = None
    """The close of a row that is no ordinary share. It matters only if the security is on record."""


@attrs.define
class Snapshot:
    """A securities table with a date: a vendor's whole list at that close.

    The closes of its ordinary shares, complete or not, are in the batch's `prices`.
    """

    day: date
    rows: list[SnapshotRow]
    layout: str = ""
    """What tells this vendor's list from another's: its layout or profile, or else its header."""
    is_holdings: bool = False
    """Whether `shares` is what a fund holds, and not the company's count."""


class Notice(NamedTuple):
    """One row of a feed that may announce, revise and withdraw the same action."""

    place: Place
    notice: NoticeRecorded
    has_id: bool = True
    """False if the row states no id, so that the notice has one made from its content."""


class OtherIdentifier(NamedTuple):
    """An identifier that a row of events gives beside its security. The two must mean the same line."""

    place: Place
    security: str
    day: date
    column: str
    """Which identifier it is, such as `isin`."""
    value: str


class SharedSign(NamedTuple):
    """A sign such as `$` on a fact's money, with no currency beside it. It must fit the security's."""

    place: Place
    security: str
    day: date
    sign: str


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
    security_columns: dict[tuple[Place, Security], frozenset[str]] = attrs.Factory(dict)
    """For each of `securities` that a table gave, its fields. The others keep their values on record."""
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
    shared_signs: list[SharedSign] = attrs.Factory(list)
    ambiguous: list[AmbiguousTable] = attrs.Factory(list)
