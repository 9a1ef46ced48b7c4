"""Scenarios: given a rulebook and a market, when these things happen, then the index looks like this."""

SUFFIXES = (".scenario.yaml", ".scenario.yml")
