"""When each of a launch's closes was published, for working out which files are due."""

from __future__ import annotations

from datetime import date

from ..read_model.as_known import STANDS, KnownLedger

_CLOSES = "from phases where family = :family and phase = 'close'"


def launch_day(known: KnownLedger, family: str) -> date:
    """The first close of a launch that stands."""
    return known.rulebooks(family)[-1][0]


def launch_position(known: KnownLedger, family: str) -> int:
    """The position of the launch that stands. An earlier one under the same id may have been withdrawn."""
    query = f"select position from rulebooks where family = :family and cause = 'launch' and {STANDS}"
    return int(known.one(query, family=family)[0])


def last_session(known: KnownLedger, family: str) -> date | None:
    """The latest published day that has a level, which a holiday of the index's calendar has not."""
    last = known.last_day(family)
    return last and max(known.sessions(family, last).on_or_before(last), launch_day(known, family))


def last_close_at(known: KnownLedger, family: str, position: int) -> date | None:
    """The latest close that stood at an earlier position."""
    query = f"select date {_CLOSES} and {STANDS.replace(':known', ':at')} order by date desc"
    row = known.one(query, family=family, at=position)
    return date.fromisoformat(row[0]) if row else None


def first_published(known: KnownLedger, family: str, day: date) -> int:
    """The position at which a day's close first went out, whatever became of it since; else 0."""
    query = f"select position {_CLOSES} and date = :day and position <= :known order by position"
    row = known.one(query, family=family, day=str(day))
    return commit_end(known, row[0]) if row else 0


def last_publication(known: KnownLedger, family: str) -> int:
    """The position of a launch's latest close or forward correction; 0 if none stands."""
    row = known.one(
        f"select position from phases where family = :family and phase != 'open' and {STANDS} "
        "order by date desc, position desc",
        family=family,
    )
    return int(row[0]) if row else 0


def before_last_publication(known: KnownLedger, family: str) -> int:
    """The ledger's position just before a launch's latest close, or correction, was committed."""
    return known.position_before(last_publication(known, family))


def commit_end(known: KnownLedger, position: int) -> int:
    """The last position of the commit that holds an event."""
    return int(
        known.one("select position from commits where position >= :at order by position", at=position)[0]
    )
