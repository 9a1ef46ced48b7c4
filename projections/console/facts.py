"""A fact's versions, and the changes that it caused."""

from __future__ import annotations

from datetime import date
from typing import Any

import attrs

from groundrules.domain.errors import NotFoundError
from groundrules.domain.facts.fields import stated_fields
from ..index_state import history
from ..read_model.as_known import STANDS, KnownLedger, Recording, fact_from_row
from ..results.rows import Rows


@attrs.frozen
class FactVersion:
    kind: str
    fields: dict[str, Any]
    recording: Recording
    withdrawal: Recording | None
    withdrawal_reason: str | None


def fact_versions(known: KnownLedger, fact_id: str) -> list[FactVersion]:
    """Each version of a fact that was ever recorded, the latest first."""
    versions = []
    for position, kind, fields, ended in known.query(
        "select position, kind, fields, iif(superseded_at <= :known, superseded_at, null) from facts "
        "where id = :id and position <= :known order by position desc",
        id=fact_id,
    ):
        stated = stated_fields(fact_from_row(kind, fields))
        if "rulebook" in stated:
            stated["rulebook"] = stated["rulebook"].id
        detail = ended and known.one("select detail from events where position = :at", at=ended)[0]
        reason = detail and detail.removeprefix(f"{fact_id}: ")
        versions.append(
            FactVersion(kind, stated, known.recording(position), ended and known.recording(ended), reason)
        )
    if not versions:
        raise NotFoundError(f"No fact with the id {fact_id} is on record.")
    return versions


def changes_caused_by(known: KnownLedger, cause: str) -> Rows[history.Change]:
    span = known.one(f"select min(date), max(date) from changes where cause = :id and {STANDS}", id=cause)
    rows = history.changes(known, (), *map(date.fromisoformat, span)) if span[0] else []
    return Rows(history.Change, (row for row in rows if row.cause == cause))
