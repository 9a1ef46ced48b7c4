from icalendar import Calendar

from groundrules.adapters.output.icalendar_file import to_icalendar


def test_a_calendar_with_nothing_scheduled_has_a_component_and_no_entry():
    calendar = Calendar.from_ical(to_icalendar([]))
    assert [part.name for part in calendar.walk()] == ["VCALENDAR", "VTIMEZONE", "STANDARD"]
    assert set(calendar.walk("STANDARD")[0]) == {"DTSTART", "TZOFFSETFROM", "TZOFFSETTO"}
