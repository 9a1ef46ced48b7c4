"""The report that a board or an oversight committee is owed for a period."""
