"""The list of securities, and each one's description and timeline."""

from __future__ import annotations

import json
from collections.abc import Iterable
from datetime import date
from typing import Any

import attrs

from groundrules.domain.errors import NotFoundError, nearest
from groundrules.domain.facts import Fact
from ..index_state.history import Change
from ..read_model.as_known import STANDS, KnownLedger
from ..read_model.securities import facts_of
from ..results.rows import Rows
from .profiles import profiles


@attrs.frozen
class ListedSecurity:
    """A security as it stood on a day, but for `shares`, which is as first recorded."""

    security: str
    name: str | None
    country: str | None
    currency: str | None
    shares: int | None
    company: str | None
    ticker: str | None
    """What its closes are quoted under: its id, unless it has been renamed."""
    isin: str | None
    sedol: str | None
    cusip: str | None
    figi: str | None
    ric: str | None
    exchange: str | None
    icb: str | None
    icb_legacy: str | None
    gcs: str | None


@attrs.frozen
class TimelineRow:
    """A fact about a security, or a change to it in one index."""

    date: date
    index: str | None
    what: str
    rule: str | None
    cause: str


def list_securities(known: KnownLedger, day: date = date.max) -> Rows[ListedSecurity]:
    """Every security as it stood on a day, spun-off children included, by id."""
    _, *columns = attrs.fields_dict(ListedSecurity)
    found = profiles(known, day).items()
    return Rows(ListedSecurity, (ListedSecurity(key, *map(row.get, columns)) for key, row in found))


def facts_naming(known: KnownLedger, security: str) -> list[Fact]:
    """The facts that stand and name a security, under whatever ticker, by day."""
    return [fact for _, fact in facts_of(known, security)]


def description(known: KnownLedger, security: str) -> dict[str, Any]:
    """The stated columns of a security's row. It is empty for a security that only facts name."""
    if row := known.one(f"select fields from securities where security = :id and {STANDS}", id=security):
        return {name: value for name, value in json.loads(row[0]).items() if value is not None}
    if facts_naming(known, security):
        return {}
    raise NotFoundError(f"No security {security} is on record.{nearest(security, known.security_ids())}")


def timeline(facts: Iterable[Fact], changes: Iterable[Change]) -> Rows[TimelineRow]:
    """A security's facts, merged with its changes in every index, the latest first."""
    rows = [TimelineRow(f.day, None, f.kind, None, f.id) for f in facts]
    rows += [TimelineRow(row.date, row.index, row.change, row.rule, row.cause) for row in changes]
    return Rows(TimelineRow, sorted(rows, key=lambda row: row.date, reverse=True))
