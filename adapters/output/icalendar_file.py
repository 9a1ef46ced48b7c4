"""What is scheduled, as an iCalendar file."""

from __future__ import annotations

from collections.abc import Iterable
from datetime import UTC, datetime, timedelta
from hashlib import sha256
from typing import TYPE_CHECKING

from groundrules.domain.wording import printable

if TYPE_CHECKING:
    from groundrules.application.analysis.upcoming import Scheduled


def to_icalendar(rows: Iterable[Scheduled]) -> str:
    """An all-day event for each dated row, and a to-do for each other."""
    from icalendar import Calendar, Event, Timezone, TimezoneStandard, Todo

    calendar, now = Calendar(), datetime.now(UTC)
    calendar.add("prodid", "-//groundrules//upcoming//EN")
    calendar.add("version", "2.0")
    for row in rows:
        entry = Todo() if row.date is None else Event()
        # The date is no part of the id, so that importing again moves a corrected event.
        identity = ascii((row.kind, row.index, row.security, row.cause))
        entry.add("uid", f"{sha256(identity.encode()).hexdigest()[:32]}@groundrules")
        entry.add("dtstamp", now)
        subject = " in ".join(filter(None, (row.security, row.index)))
        entry.add("summary", printable(": ".join(filter(None, (subject, row.kind.replace("_", " "))))))
        entry.add("description", printable(f"{row.detail} [{row.cause}]"))
        if row.date is not None:
            entry.add("dtstart", row.date)
            entry.add("dtend", row.date + timedelta(days=1))
            entry.add("transp", "TRANSPARENT")
        calendar.add_component(entry)
    if not calendar.subcomponents:
        # RFC 5545 asks for at least one component, and a time zone puts nothing in anyone's diary.
        zone, standard = Timezone(), TimezoneStandard()
        zone.add("tzid", "Etc/UTC")
        standard.add("dtstart", datetime(1970, 1, 1))  # noqa: DTZ001
        standard.add("tzoffsetfrom", timedelta())
        standard.add("tzoffsetto", timedelta())
        zone.add_component(standard)
        calendar.add_component(zone)
    text: str = calendar.to_ical().decode()
    return text
