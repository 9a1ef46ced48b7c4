"""The list of securities, and each one's description and timeline."""

from __future__ import annotations

import json
from collections.abc import Iterable
from datetime import date
from typing import Any

import attrs

from groundrules.domain.errors import NotFoundError, nearest
from ..index_state.history import Change
from ..read_model.as_known import STANDS, KnownLedger
from ..results.rows import Rows

_NAMES_IT = "security = :id or counterparty = :id"


@attrs.frozen
class ListedSecurity:
    """A security as first recorded, under its latest name."""

    security: str
    name: str | None
    country: str | None
    currency: str | None
    shares: int | None


@attrs.frozen
class TimelineRow:
    """A fact about a security, or a change to it in one index."""

    date: date
    index: str | None
    what: str
    rule: str | None
    cause: str


def list_securities(known: KnownLedger) -> Rows[ListedSecurity]:
    """Every security, spun-off children included, by id."""
    names, rows = known.names(), Rows(ListedSecurity)
    founding = (fact for _, fact in known.facts("counterparty is not null") if fact.CHILD_FIELDS)
    children: dict[str, Any] = {fact.securities[-1]: fact for fact in founding}
    for key, row in sorted((children | known.securities()).items()):
        rows.append(ListedSecurity(key, names.get(key), row.country, row.currency, row.shares))
    return rows


def description(known: KnownLedger, security: str) -> dict[str, Any]:
    """The stated columns of a security's row. It is empty for a security that only facts name."""
    if row := known.one(f"select fields from securities where security = :id and {STANDS}", id=security):
        return {name: value for name, value in json.loads(row[0]).items() if value is not None}
    if known.facts(_NAMES_IT, id=security):
        return {}
    raise NotFoundError(f"No security {security} is on record.{nearest(security, known.security_ids())}")


def timeline(known: KnownLedger, security: str, changes: Iterable[Change]) -> Rows[TimelineRow]:
    """A security's facts, merged with its changes in every index, the latest first."""
    rows = [TimelineRow(f.day, None, f.kind, None, f.id) for _, f in known.facts(_NAMES_IT, id=security)]
    rows += [TimelineRow(row.date, row.index, row.change, row.rule, row.cause) for row in changes]
    return Rows(TimelineRow, sorted(rows, key=lambda row: row.date, reverse=True))
