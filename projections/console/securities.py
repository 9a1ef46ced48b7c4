"""The list of securities, and each one's description and timeline."""

from __future__ import annotations

import json
from collections.abc import Collection, Iterable
from datetime import date
from typing import Any

import attrs

from groundrules.domain.errors import NotFoundError, nearest
from groundrules.domain.facts import KINDS, Fact
from groundrules.domain.facts.fields import fields_of
from ..index_state.history import Change
from ..read_model.as_known import STANDS, KnownLedger
from ..read_model.queries import among
from ..read_model.securities import facts_of
from ..results.rows import Rows

_PLACING = ("country", "icb", "icb_legacy", "gcs", "shares")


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


def list_securities(
    known: KnownLedger, day: date = date.max, only: Collection[str] | None = None
) -> Rows[ListedSecurity]:
    """Every security as it stood on a day, or `only` some, by id. Spun-off children are included."""
    directory, rows = known.directory, Rows(ListedSecurity)
    named = attrs.fields_dict(ListedSecurity).keys() - {"security", "company", *_PLACING}
    for security, placing in sorted(_placings(known, day).items()):
        if security in directory.companies and (only is None or security in only):
            names: dict[str, Any] = {field: directory.value(security, field, day) for field in named}
            rows.append(ListedSecurity(security, company=directory.companies[security], **names, **placing))
    return rows


def _placings(known: KnownLedger, day: date) -> dict[str, dict[str, Any]]:
    """What the directory lacks: each security's country and classification on a day, and its first shares."""
    directory = known.directory
    placings = {
        name: {field: getattr(row, field) for field in _PLACING} for name, row in known.securities().items()
    }
    # A fact that needs no security may name a country too, and that describes none.
    kinds = [k for k, cls in KINDS.items() if cls.SECURITY == "required" and "icb" in fields_of(cls)]
    for _, fact in known.facts(f"kind {among('kinds')}", kinds=json.dumps(kinds)):
        if (subject := directory.subject_of(fact, fact.security)) not in placings:
            continue
        stated = {field: value for field in _PLACING if (value := getattr(fact, field, None)) is not None}
        if fact.CHILD_FIELDS:
            child = directory.securities_of(fact)[-1]
            placings.setdefault(child, placings[subject] | {"shares": None} | stated)
        elif fact.day <= day:
            for line in placings.keys() & directory.lines_of(directory.companies[subject]):
                placings[line] |= stated
    return placings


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
