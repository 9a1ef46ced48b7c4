"""Turns a vendor's nightly list of securities into ordinary securities, facts and closes."""
