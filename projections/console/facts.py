"""The facts on record, each one's versions, and the changes that it caused."""

from __future__ import annotations

from datetime import date
from typing import Any

import attrs

from groundrules.domain.errors import NotFoundError, Place
from groundrules.domain.facts import Fact
from groundrules.domain.facts.fields import kind_named, stated_fields
from ..index_state import history
from ..read_model.as_known import STANDS, KnownLedger, Recording, fact_from_row
from ..read_model.journal import entry_at
from ..read_model.notices import notices_of
from ..read_model.securities import about, securities_meant
from ..results.rows import Rows


@attrs.frozen
class FactVersion:
    """A fact as one entry recorded it, and the withdrawal that ended it, if any."""

    kind: str
    fields: dict[str, Any]
    sentence: str
    entry: int | None
    recording: Recording
    withdrawal: Recording | None
    withdrawal_reason: str | None


@attrs.frozen
class ListedFact:
    """A fact that stands."""

    id: str
    kind: str
    security: str | None
    """The security's id. `fields` has the name under which the fact was recorded."""
    date: date
    """The index day before whose open it applies."""
    sentence: str
    fields: dict[str, Any]
    """All that it states, under the names of the events table's columns."""
    position: int


def list_facts(
    known: KnownLedger,
    *,
    kind: str | None = None,
    security: str | None = None,
    start: date | None = None,
    end: date | None = None,
    offset: int = 0,
    limit: int | None = None,
) -> tuple[Rows[ListedFact], int]:
    """One page of the facts that stand, by day and id; and how many there are."""
    conditions = [STANDS, "date between :start and :end"]
    values = {"start": str(start or date.min), "end": str(end or date.max)}
    if kind is not None:
        kind_named(kind, Place())
        conditions.append("kind = :kind")
        values["kind"] = kind
    if security is not None:
        condition, more = about(known, securities_meant(known, security, start, end))
        conditions.append(condition)
        values |= more
    source, rows = f"from facts where {' and '.join(conditions)}", Rows(ListedFact)
    for position, *stored in known.query(
        f"select position, kind, fields {source} order by date, id limit :limit offset :offset",
        limit=-1 if limit is None else limit,
        offset=offset,
        **values,
    ):
        fact = fact_from_row(*stored)
        subject = known.directory.subject_of(fact, fact.security) or fact.security or None
        rows.append(
            ListedFact(fact.id, fact.kind, subject, fact.day, fact.sentence(), _stated(fact), position)
        )
    return rows, known.one(f"select count(*) {source}", **values)[0]


def _stated(fact: Fact) -> dict[str, Any]:
    """The fields that it states. A rulebook is given by its id."""
    stated = stated_fields(fact)
    return stated | ({"rulebook": stated["rulebook"].id} if "rulebook" in stated else {})


def fact_versions(known: KnownLedger, fact_id: str) -> list[FactVersion]:
    """Each version of a fact that was ever recorded, the latest first.

    The list is empty for an id that has only had notices, as when a cancellation came before its fact.
    """
    versions = [
        FactVersion(
            fact.kind,
            _stated(fact),
            fact.sentence(),
            entry_at(known, position),
            known.recording(position),
            known.recording(ended) if ended else None,
            getattr(known.envelope_at(ended).open(), "reason", None) if ended else None,
        )
        for position, fact, ended in sorted(known.fact_versions("id = :id", id=fact_id), reverse=True)
    ]
    if not versions and not notices_of(known, [fact_id]).get(fact_id):
        raise NotFoundError(f"No fact with the id {fact_id} is on record.")
    return versions


def changes_caused_by(known: KnownLedger, cause: str) -> Rows[history.Change]:
    """The adjustments, in every index, whose cause has this id."""
    span = known.one(f"select min(date), max(date) from changes where cause = :id and {STANDS}", id=cause)
    rows = history.changes(known, (), *map(date.fromisoformat, span)) if span[0] else []
    return Rows(history.Change, (row for row in rows if row.cause == cause))
