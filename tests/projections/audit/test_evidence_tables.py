"""The audit pack's tables name each security by its id, and hold the inputs of screens and weightings."""

import csv

from groundrules.projections.audit.evidence import AuditTables
from groundrules.projections.index_state.moments import moment_of
from groundrules.projections.read_model.as_known import KnownLedger
from support.markets.small_market import PRICES, SECURITIES
from support.rule_cases import INDEX, Case, day
from support.unchecked_ledger import UncheckedLedger


def test_closes_and_facts_under_a_new_ticker_are_the_securitys_own(ledger, tmp_path):
    ledger.record(
        [{"security": "FB", "currency": "USD", "country": "US", "shares": 1000}],
        [
            {"date": "2024-01-02", "security": "FB", "price": 10},
            {"date": "2024-01-03", "security": "META", "price": 10.1},
            {"date": "2024-01-04", "security": "META", "price": 10.0},
        ],
        [{"kind": "rename", "security": "FB", "effective": "2024-01-03", "ticker": "META"}],
    )
    ledger.event("dividend", "META", effective="2024-01-04", amount=0.1)
    ledger.launch("all-cap", on="2024-01-02")
    ledger.run()
    ledger.export("all-cap", at="2024-01-04", out=tmp_path)
    prices, facts = (
        list(csv.DictReader(next(tmp_path.rglob(name)).read_text().splitlines()))
        for name in ("prices.csv", "facts.csv")
    )
    assert [(row["security"], row["recorded_as"]) for row in prices] == [("FB", "META")] * 2
    assert {row["security"] for row in facts} == {"FB"}


def test_the_values_of_fields_and_the_reference_prices_have_a_row_each():
    case = Case(UncheckedLedger(":memory:", by="test"))
    case.priced(A=10, B=20)
    case.ledger.record(
        [
            {"effective": day("03-04"), "security": security, "field": field, "value": value}
            for security, field, value in (("A", "score", 1), ("B", "score", 2), ("A", "unused", 3))
        ]
    )
    case.fact("split", "B", "03-12", new=4, held=1)
    review = {"months": [3], "weighted_at": {"day": "second-friday"}}
    case.run("03-18", review=review, weighting={"policy": "proportional", "by": ["score"]})
    known = KnownLedger(case.ledger._model())
    tables = AuditTables(known, INDEX, moment_of(known, INDEX, day("03-18")))
    assert [row[1:4] for row in tables.fields().rows] == [("A", "score", 1), ("B", "score", 2)]
    assert [row[2:5] for row in tables.reference_prices().rows] == [
        (day("03-08"), "A", 10),
        (day("03-08"), "B", 5),
    ]


def test_a_value_that_was_corrected_or_cancelled_is_marked():
    case = Case(UncheckedLedger(":memory:", by="test"))
    case.priced(A=10, B=20)
    score = {"effective": day("03-04"), "field": "score"}
    case.ledger.record([score | {"security": "A", "value": 1}, score | {"security": "B", "value": 2}])
    case.ledger.record([score | {"security": "A", "value": 3}], correct="a slip")
    slip = case.ledger.record([score | {"security": "B", "value": 4}], correct="another")
    case.ledger.undo(slip.entry, reason="it was right")
    case.run("03-05", weighting={"policy": "proportional", "by": ["score"]})
    known = KnownLedger(case.ledger._model())
    table = AuditTables(known, INDEX, moment_of(known, INDEX, day("03-05"))).fields()
    rows = [dict(zip(table.columns, row, strict=True)) for row in table.rows]
    assert [(row["security"], row["value"], row["status"], row["superseded_at"]) for row in rows] == [
        ("A", 1, "superseded", rows[2]["position"]),
        ("B", 2, "stands", None),
        ("A", 3, "stands", None),
        ("B", 4, "withdrawn", None),
    ]


def test_supplied_weights_have_a_row_each(ledger, tmp_path):
    rulebook = tmp_path / "own.toml"
    rulebook.write_text('id = "own"\nextends = "all-cap"\n[weighting]\npolicy = "supplied"\n')
    table = {"index": "own", "effective": "2024-01-02"}
    ledger.record(
        SECURITIES, PRICES, [table | {"security": s, "weight": w} for s, w in (("ASH", 1), ("ELM", 3))]
    )
    ledger.launch(rulebook, on="2024-01-02")
    ledger.export("own", at="2024-01-02", out=tmp_path, despite="toy data")
    rows = csv.DictReader(next(tmp_path.rglob("weights.csv")).read_text().splitlines())
    assert [(row["security"], float(row["weight"])) for row in rows] == [("ASH", 1), ("ELM", 3)]
