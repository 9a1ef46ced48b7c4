"""What an amendment warns that it cannot do."""

from groundrules.adapters.rulebooks.loading import rulebook_from
from support.markets.delivering import start
from support.markets.operating_market import DAYS


def test_an_amendment_says_that_it_cannot_change_the_currency(ledger):
    euro = rulebook_from({"extends": "all-cap", "id": "euro", "currency": "EUR"}, "euro")
    (warning,) = start(ledger).amend("all-cap", to=euro, on=DAYS[3], reason="euro").warnings
    assert "stays in USD" in warning
