"""The findings that an index's own rules raised in a case, and the fields that such cases record."""

import pytest

from groundrules.domain.events.decisions import Warned
from groundrules.projections.read_model.as_known import KnownLedger
from support.rule_cases import INDEX, day


def findings(case):
    """Each as its day, its kind, its subject and the part of the index that is misplaced."""
    decisions = KnownLedger(case.ledger._model()).decisions(INDEX, day("2000-01-03"), day("2030-01-02"))
    warnings = (each for each in decisions if isinstance(each, Warned) and each.misplaced is not None)
    return [(each.day, each.about, each.security, pytest.approx(each.misplaced)) for each in warnings]


def record_field(case, field, on, **values):
    rows = [{"effective": day(on), "security": s, "field": field, "value": v} for s, v in values.items()]
    case.ledger.record(rows)
