"""Findings of a stated size, and the days of a case that they hold.

The index starts on Monday 4 March with A, B and C at 50%, 30% and 20%. No price moves.
"""

from datetime import date

import pytest

from groundrules.application.calculation.inputs import Inputs
from groundrules.application.calculation.replay import Replay
from groundrules.application.checks.findings import Exposure, Finding
from groundrules.application.checks.holds import HoldFinder
from support.rule_cases import INDEX, Case, day
from support.unchecked_ledger import UncheckedLedger

FOR_GOOD = "12-31"


@pytest.fixture
def case():
    with UncheckedLedger(":memory:", by="test") as ledger:
        case = Case(ledger)
        case.priced(A=50, B=30)
        case.security("C", 20, country="JP")
        yield case


def doubt(nature, on, until=None, *, is_daily=False, market_bp=0.0, **errors):
    exposure = Exposure(day(on), nature, errors, until and day(until), is_daily)
    name = "".join(errors)
    return Finding(
        name, day(on), name, "wrong-price", "It looks wrong.", (), (exposure,), market_bp=market_bp
    )


def holding(case, *findings, first="03-04", last="03-08", hold_bp=None):
    """By day, the findings that hold it."""
    if hold_bp:
        case.ledger.controls(hold_bp=hold_bp, reason="A test")
    inputs, found = Inputs(case.ledger._model().store), {}
    finder = HoldFinder(inputs, day(first), findings)
    replay = Replay.through(inputs, [INDEX], date(2024, 3, 1))
    while replay.closed < day(last):
        finder.before_open(replay)
        holds = finder.at_open(replay, replay.open()).get(INDEX, [])
        holds += finder.at_close(replay, replay.close()).get(INDEX, [])
        if holds:
            found[f"{replay.closed:%m-%d}"] = holds
    return found
