"""A small market, told in a few lines and run through the public `Ledger`.

Days are written "03-05" for 5 March 2024. Prices carry over, so a case states only those that move.

        March 2024              June 2024
     Mo Tu We Th Fr          Mo Tu We Th Fr
      4  5  6  7  8           3  4  5  6  7
     11 12 13 14 15          10 11 12 13 14
     18 19 20 21 22          17 18 19 20 21
     25 26 27 28 29          24 25 26 27 28
"""

from datetime import date

import pytest

from groundrules.adapters.rulebooks.loading import rulebook_from
from groundrules.domain.rulebook.editions import NEWEST

INDEX = "case"


def day(text):
    return text if isinstance(text, date) else date.fromisoformat(text if len(text) > 5 else f"2024-{text}")


def near(expected):
    return pytest.approx(expected, rel=1e-12, abs=1e-15)


class Case:
    """Unless a case says otherwise, a security is American, with 1,000 shares at $10 on the launch day."""

    def __init__(self, ledger):
        self.ledger, self.start = ledger, "03-04"
        self.securities, self.prices, self.rates, self.facts, self.taxes = [], [], [], [], []
        self.warnings = []

    def security(self, security, price=10, **fields):
        self.securities.append(
            {"security": security, "currency": "USD", "country": "US", "shares": 1000, **fields}
        )
        if price is not None:
            self.close(self.start, **{security: price})

    def priced(self, fields=None, **prices):
        """Several securities that differ only in price."""
        for security, price in prices.items():
            self.security(security, price, **(fields or {}))

    def close(self, on, volume=None, **prices):
        for security, price in prices.items():
            self.prices.append({"date": day(on), "security": security, "price": price, "volume": volume})

    def rate(self, on, pair, rate):
        self.rates.append({"date": day(on), "base": pair[:3], "quote": pair[4:], "rate": rate})

    def tax(self, country, withholding, effective=None):
        self.taxes.append(
            {"country": country, "withholding": withholding, "effective": effective and day(effective)}
        )

    def fact(self, kind, security, effective=None, **fields):
        row = {"kind": kind, "security": security, "effective": effective, **fields}
        dates = {name: day(row[name]) for name in ("effective", "announced", "until") if row.get(name)}
        self.facts.append(row | dates)

    def exception(self, action, security, effective, **fields):
        self.fact(
            "exception", security, effective, action=action, reason="A test", approved_by="Board", **fields
        )

    def run(self, through, *, constituents=None, edition=NEWEST, **keys):
        """Launch `all-cap`, changed by any rulebook keys, on the first day, and calculate."""
        self.record(through)
        rulebook = rulebook_from({"extends": "all-cap", **keys}, INDEX)
        launched = self.ledger.launch(
            rulebook, on=day(self.start), constituents=constituents, edition=edition
        )
        self.warnings += launched.warnings
        self.warnings += [warning for warning in self.ledger.run().warnings if warning.startswith(INDEX)]

    def record(self, through):
        # A line in no universe, whose closes make the first and the last day priced days.
        self.security("CLOCK", universes="none")
        if day(through) != day(self.start):
            self.close(through, CLOCK=10)
        tables = (self.securities, self.prices, self.rates, self.facts, self.taxes)
        self.ledger.record(*(table for table in tables if table))

    def show(self, on, index=INDEX):
        return self.ledger.show(index, at=day(on))

    def lines(self, on, index=INDEX):
        return {line.security: line for line in self.show(on, index).constituents}

    def line(self, security, on):
        return self.lines(on)[security]

    def members(self, on, index=INDEX):
        return " ".join(sorted(self.lines(on, index)))

    def closing(self, on, index=INDEX):
        (row,) = self.ledger.levels(index, start=day(on), end=day(on))
        return row

    def level(self, on):
        return self.closing(on).level

    def divisor(self, on):
        return self.closing(on).divisor

    def shares(self, security, *days):
        return [self.line(security, on).shares for on in days]

    def factors(self, security, *days):
        return [self.line(security, on).investability for on in days]

    def held(self, security, *days):
        return [security in self.lines(on) for on in days]

    def changes(self, on, index=INDEX):
        return self.ledger.changes(index, start=day(on), end=day(on))

    def reasons(self, on, index=INDEX):
        return {(c.security, c.change): (c.rule, c.cause) for c in self.changes(on, index)}
