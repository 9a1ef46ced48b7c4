"""Turning a table of events, or the dividends and splits beside closes, into facts and notices."""
