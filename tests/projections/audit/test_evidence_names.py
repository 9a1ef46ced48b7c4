"""The audit pack names a security by its id in every table, whatever ticker it was recorded under."""

import csv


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
