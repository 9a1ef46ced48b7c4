"""What a user may type for a security, and what a reused ticker then means."""

import pytest

from groundrules import InputError, NotFoundError
from groundrules.projections.console.quotes import closes
from support.markets.audited_market import LAUNCH, THURSDAY, TUESDAY, WEDNESDAY, prices

NAMES = {"SBC": "Société Bell Communications", "T": "Old Telephone", "BEL": "Bell Metals"}
CLOSES = {
    LAUNCH: {"SBC": 40, "T": 20, "BEL": 10},
    TUESDAY: {"SBC": 41, "T": 20.5, "BEL": 10},
    WEDNESDAY: {"T": 42, "BEL": 10},
    # Another company's closes come under the ticker that SBC gave up.
    THURSDAY: {"T": 43, "BEL": 10, "SBC": 7},
}
FACTS = [
    {"kind": "merger", "security": "T", "effective": WEDNESDAY, "acquirer": "SBC", "new": 1, "held": 2},
    {"kind": "rename", "security": "SBC", "effective": WEDNESDAY, "ticker": "T", "name": "New Phones"},
    {"kind": "rename", "security": "SBC", "effective": TUESDAY, "isin": "US5949181045"},
    {"id": "paid", "kind": "dividend", "security": "T", "effective": THURSDAY, "amount": 0.2},
]


@pytest.fixture
def merged(ledger):
    common = {"currency": "USD", "country": "US", "shares": 1000}
    rows = [common | {"security": security, "name": name} for security, name in NAMES.items()]
    ledger.record([rows[0] | {"isin": "US0378331005"}, *rows[1:]], prices(CLOSES), FACTS)
    ledger.launch("all-cap", on=LAUNCH, despite="toy data")
    ledger.run(despite="toy data")
    return ledger


@pytest.mark.parametrize(
    "typed", ["sbc", "new phones", "SOCIETE BELL COMMUNICATIONS", "societe", "US0378331005", "us5949181045"]
)
def test_any_case_name_or_former_identifier_will_do(merged, typed):
    assert merged.explain("all-cap", typed).security == "SBC"
    assert merged.changes(security=typed) == merged.changes(security="SBC")


def test_words_that_fit_two_companies_or_none_are_refused(merged):
    with pytest.raises(InputError, match=r"BEL \(Bell Metals\), SBC \(New Phones\)"):
        merged.changes(security="bell")
    with pytest.raises(NotFoundError):
        merged.changes(security="Phon")


def test_a_reused_ticker_means_whoever_had_it_on_the_day_asked_about(merged):
    assert merged.explain("all-cap", "T", at=WEDNESDAY).ruling.change == "removed"
    later = merged.explain("all-cap", "T", at=THURSDAY)
    assert (later.security, later.member) == ("SBC", True)
    (earlier,) = (cure for words in later.sentences for cure in getattr(words, "cures", ()))
    assert (earlier.operands, earlier.arguments) == (("all-cap", "T"), {"at": WEDNESDAY})
    assert [row.change for row in merged.changes(security="T")] == ["added", "removed"]


def test_a_close_that_the_newer_ticker_overrides_is_nobodys(merged):
    known = merged._known()
    assert [row.price for row in closes(known, ["SBC"])[0]] == [40, 41, 42, 43]
    assert [row.price for row in closes(known, ["T"])[0]] == [20, 20.5]
    assert [row.security for row in closes(known)[0] if row.price == 7] == [None]


def test_a_cancelled_fact_stays_in_the_log_of_the_security_that_it_was_about(merged):
    merged.cancel("paid", reason="not declared")
    logged = {
        name: [row.kind for row in merged.log(security=name) if row.id == "paid"] for name in ("SBC", "T")
    }
    assert logged == {"SBC": ["dividend", "withdrawal"], "T": []}
