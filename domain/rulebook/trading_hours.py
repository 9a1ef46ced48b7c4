"""The instants at which an index day opens and closes."""

from datetime import UTC, date, datetime, time
from zoneinfo import ZoneInfo

from .model import Hours


def instant(day: date, time_and_zone: str) -> datetime:
    """The moment, in UTC, of a time such as `02:00 Europe/London` on a day."""
    clock, _, zone = time_and_zone.partition(" ")
    return datetime.combine(day, time.fromisoformat(clock), ZoneInfo(zone)).astimezone(UTC)


def opens_at(hours: Hours, day: date) -> datetime:
    """When an index day opens, in UTC."""
    return instant(day, hours.open)


def closes_at(hours: Hours, day: date) -> datetime:
    """When an index day closes, in UTC: the latest of the rulebook's closing times."""
    return max(instant(day, close) for close in hours.close)
