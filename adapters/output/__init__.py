"""Results as CSV, JSON and iCalendar, with users' text kept as text."""
