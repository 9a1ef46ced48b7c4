"""Parsing one cell: a date, a number, a currency or a country."""
