"""What comes beside a close: its previous close and range, its dividends, and whether it is back-adjusted."""

from datetime import date

import pytest

from groundrules import InputError
from groundrules.application.calculation.inputs import Inputs
from groundrules.domain.messages import option
from support.markets.small_market import PRICES, SECURITIES, SPLIT, closes, levels, start

ROW = {"date": "2024-01-02", "security": "ASH", "price": 10, "previous_close": 9.5, "high": 10.25, "low": 9}


def on_record(ledger):
    (stored,) = Inputs(ledger._model().store).day(date(2024, 1, 2)).closes
    return {"price": stored.prices[0], **{name: column[0] for name, column in stored.details().items()}}


def test_evidence_is_stored_and_the_first_stands_unless_it_is_corrected(ledger):
    ledger.record(SECURITIES, [ROW])
    first = {"price": 10, "previous_closes": 9.5, "highs": 10.25, "lows": 9}
    assert not ledger.record([ROW | {"high": 10.5}]).changed
    assert on_record(ledger) == first
    entry = ledger.record([ROW | {"high": 10.5}], correct="the official range").entry
    assert on_record(ledger) == first | {"highs": 10.5}
    ledger.undo(entry, reason="it was not")
    assert on_record(ledger) == first


def test_a_corrected_close_loses_the_evidence_of_the_wrong_row(ledger):
    ledger.record(SECURITIES, [ROW])
    ledger.record(
        [{"date": "2024-01-02", "security": "ASH", "price": 20, "low": 19}], correct="another's row"
    )
    assert [name for name, figure in on_record(ledger).items() if figure == figure] == ["price", "lows"]


def test_evidence_follows_its_close_into_pence_and_to_a_security_that_comes_later(ledger):
    ledger.record([ROW | {"security": "GB0002634946", "currency": "GBP"}])
    ledger.record([SECURITIES[0] | {"currency": "GBX", "country": "GB", "isin": "GB0002634946"}])
    assert on_record(ledger) == {"price": 1000, "previous_closes": 950, "highs": 1025, "lows": 900}


def test_back_adjusted_closes_grow_only_when_the_earlier_ones_come_again(ledger):
    ledger.record(SECURITIES, PRICES[:6], adjusted=True)
    ledger.launch("all-cap", on="2024-01-02")
    ledger.record([SPLIT])
    with pytest.raises(InputError) as refusal:
        ledger.record(PRICES[6:9], adjusted=True)
    assert option(as_traded=True) in refusal.value.cures
    traded = ledger.record(PRICES[6:9])
    ledger.run()
    assert levels(ledger) == [1000, 1010, 1030]
    ledger.undo(traded.entry, reason="to try the other way")
    # Fetched again, Oak's earlier closes are halved, and its 200 shares are those of today.
    again = fetched_again(35)
    for old_rows in ((), (SECURITIES,)):
        with pytest.raises(InputError, match="OAK now look adjusted for a split"):
            ledger.record(*old_rows, again, adjusted=True, correct="fetched again")
    ledger.record([SECURITIES[2] | {"shares": 200}], again, adjusted=True, correct="fetched again")
    ledger.run(restate="fetched again")
    assert levels(ledger) == [1000, 1010, 1030]


def test_a_count_cannot_allow_for_a_split_that_comes_after_its_adjusted_closes(ledger):
    ledger.record(SECURITIES, PRICES[:6], [SPLIT], adjusted=True)
    with pytest.raises(InputError, match="its row must give those from before"):
        ledger.record([SECURITIES[2] | {"shares": 200}], PRICES[:6], adjusted=True, correct="today's count")


def fetched_again(oak):
    return [*closes("2024-01-02", 10, 20, oak), *closes("2024-01-03", 11, 20, oak), *PRICES[6:9]]


@pytest.mark.parametrize("oak", [35, 700, 56])
def test_a_history_that_is_rescaled_with_no_split_on_record_needs_its_securitys_row(ledger, oak):
    ledger.record(SECURITIES, PRICES[:6], adjusted=True)
    with pytest.raises(InputError, match="closes of OAK now look adjusted"):
        ledger.record(fetched_again(oak), adjusted=True, correct="fetched again")
    assert ledger.record(SECURITIES, fetched_again(oak), adjusted=True, correct="a spin-off").changed


def test_a_history_needs_no_row_if_only_a_dividend_or_a_count_that_was_corrected_first_explains_it(ledger):
    ledger.record(SECURITIES, PRICES[:6], adjusted=True)
    entry = ledger.record(fetched_again(67), adjusted=True, correct="a dividend").entry
    ledger.undo(entry, reason="to try the other")
    ledger.record([SECURITIES[2] | {"shares": 200}], correct="today's shares")
    ledger.record(fetched_again(35), adjusted=True, correct="a split")
    ledger.launch("all-cap", on="2024-01-02")
    ledger.run()
    assert levels(ledger) == [1000, 1010, 1030]


@pytest.mark.parametrize("undone", [False, True])
def test_actions_beside_a_strangers_closes_count_once_it_is_added(ledger, undone):
    actions = {("OAK", "2024-01-04"): {"split": 2}, ("OAK", "2024-01-05"): {"dividend": 0.5}}
    rows = [
        row | {"split": 1, "dividend": 0} | actions.get((row["security"], row["date"]), {}) for row in PRICES
    ]
    ledger.record(SECURITIES[:2], rows)
    ledger.launch("all-cap", on="2024-01-02")
    ledger.run()
    assert not ledger.record(rows).changed
    if undone:
        ledger.undo(ledger.record(SECURITIES[2:]).entry, reason="too soon")
    ledger.record(SECURITIES[2:])
    ledger.run(restate="Oak was missing")
    assert levels(ledger) == [1000, 1010, 1030, 1050]
    # Oak pays 0.5 on 200 shares: 1,030 × 10,500 / (10,300 − 100).
    assert ledger.levels()[-1].total_return == pytest.approx(1030 * 10_500 / 10_200)
    assert not ledger.record(rows).changed
    ledger.verify()


def test_a_typed_rate_is_said_back_with_no_thousands_separator(ledger):
    from groundrules.adapters.files.readers.batch import read_sources

    batch = read_sources([[{"date": "2024-01-05", "base": "EUR", "quote": "USD", "rate": 1085}]], {})
    result = start(ledger, SPLIT)._record(batch, by=None, correct=None, by_hand=True)
    assert result.changes == ["1 EUR buys 1085 USD on 2024-01-05."]


def test_an_emptied_field_of_a_security_is_removed(ledger):
    ledger.record([SECURITIES[0] | {"free_float": 0.5, "icb": "1010"}])
    ledger.record([{"security": "ASH", "free_float": None}], correct="it has none")
    row = ledger._known().securities()["ASH"]
    assert (row.free_float, row.icb) == (None, "1010")


@pytest.mark.parametrize("shares", [200, 199])
def test_a_row_cannot_be_corrected_to_a_count_that_a_split_would_multiply_again(ledger, shares):
    start(ledger, SPLIT)
    with pytest.raises(InputError, match="after the split S1"):
        ledger.record([SECURITIES[2] | {"shares": shares}], correct="the vendor's latest list")
    assert ledger.record([SECURITIES[2] | {"shares": 110}], correct="it was wrong").changed


@pytest.mark.parametrize("earlier", [PRICES[:6], PRICES[:3]])
def test_earlier_closes_that_come_again_unchanged_leave_the_new_days_as_traded(ledger, earlier):
    ledger.record(SECURITIES, PRICES[:6], adjusted=True)
    ledger.launch("all-cap", on="2024-01-02")
    ledger.record([*earlier, *PRICES[6:]], adjusted=True)
    ledger.record([SPLIT])
    ledger.run()
    assert levels(ledger) == [1000, 1010, 1030, 1050]


def test_back_adjusted_days_cannot_follow_closes_as_traded(ledger):
    ledger.record(SECURITIES, PRICES[:3], [SPLIT])
    with pytest.raises(InputError) as refusal:
        ledger.record([*closes("2024-01-03", 11, 20, 35), *PRICES[6:9]], adjusted=True)
    assert option(as_traded=True) in refusal.value.cures


def test_a_typed_amount_is_said_back_with_no_thousands_separator(ledger):
    said = start(ledger, SPLIT).event("dividend", "ASH", effective="2024-01-08", amount="1,085").words
    assert "pays 1085 a share" in said
