"""A sign that several currencies share is refused where it cannot be the security's own."""

import pytest

from groundrules import InputError

LINES = [
    {"security": name, "currency": currency, "country": country, "shares": 1000}
    for name, currency, country in (("SHEL", "GBX", "GB"), ("BHP", "AUD", "AU"), ("SONY", "JPY", "JP"))
]
FILES = {
    "events": "kind,security,effective,amount\ndividend,{},2024-03-04,{}\n",
    "feed": "id,status,kind,security,effective,amount\nD1,confirmed,dividend,{},2024-03-04,{}\n",
    "closes": "date,security,close,dividend\n2024-03-04,{},2500,{}\n",
    "offer": "kind,security,effective,new,held,price\nrights,{},2024-03-04,1,5,{}\n",
}


@pytest.fixture(params=FILES)
def record(request, ledger, tmp_path):
    ledger.record(LINES)

    def record(security, money):
        (path := tmp_path / "file.csv").write_text(FILES[request.param].format(security, money), "utf-8")
        return ledger.record(path)

    return record


@pytest.mark.parametrize(("security", "money"), [("SHEL", "$0.31"), ("SONY", "$0.31"), ("BHP", "¥20")])
def test_a_sign_of_other_currencies_is_refused_at_its_row(record, ledger, security, money):
    with pytest.raises(InputError, match="priced in") as refused:
        record(security, money)
    assert ([problem.place.row for problem in refused.value.problems], len(ledger.entries())) == ([2], 1)


@pytest.mark.parametrize(
    ("security", "money", "currency"),
    [("BHP", "$0.31", None), ("SONY", "¥20", None), ("SHEL", "USD 0.31", "USD")],
)
def test_its_own_sign_or_a_code_is_recorded(record, ledger, security, money, currency):
    record(security, money)
    assert [fact.currency for _, fact in ledger._known().facts()] == [currency]
