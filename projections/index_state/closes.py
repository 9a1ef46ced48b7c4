"""When each of a family's closes was published, for working out which files are due."""

from __future__ import annotations

from datetime import date

from ..read_model.as_known import STANDS, KnownLedger


def closes_after(known: KnownLedger, family: str, position: int) -> list[date]:
    """The days, in order, whose closes were published or restated after a position."""
    query = f"select date from phases where family = :family and phase = 'close' and {STANDS}"
    rows = known.query(f"{query} and position > :after order by date", family=family, after=position)
    return [date.fromisoformat(day) for (day,) in rows]


def before_last_publication(known: KnownLedger, family: str) -> int:
    """The ledger's position just before the family's latest close, or correction, was committed."""
    (position,) = known.one(
        "select first_position - 1 from commits where position >= (select max(position) from phases "
        f"where family = :family and phase != 'open' and {STANDS}) order by position",
        family=family,
    )
    return int(position)
