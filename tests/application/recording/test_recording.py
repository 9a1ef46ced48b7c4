import pytest

from groundrules import CalculationError, InputError, NotFoundError
from support.markets.small_market import PRICES, SECURITIES, SPLIT, levels, start


def test_recording_the_same_again_adds_no_event(ledger):
    anonymous = {key: value for key, value in SPLIT.items() if key != "id"}
    ledger.record(SECURITIES, PRICES, [anonymous])
    position = ledger.position
    result = ledger.record(SECURITIES, PRICES[::-1], PRICES, [anonymous | {"new": "2.0"}])
    assert (ledger.position, result.changed) == (position, False)
    assert result.summary == "Nothing new. Already on record: 3 securities, 1 fact, 12 prices."


@pytest.mark.parametrize(
    ("row", "column", "words"),
    [
        (SECURITIES[0] | {"shares": 101}, "shares", "ASH has shares 100 on record, not 101"),
        (PRICES[0] | {"price": 9.5}, "price", "ASH on 2024-01-02 has the price 10 on record, not 9.5"),
        (SPLIT | {"new": 3}, "new", "S1 has new 2.0 on record, not 3.0"),
    ],
)
def test_another_value_needs_a_reason_and_takes_the_whole_batch_with_it(ledger, row, column, words):
    start(ledger, SPLIT)
    position = ledger.position
    with pytest.raises(InputError, match=words) as refusal:
        ledger.record([{"date": "2024-01-08", "security": "ASH", "price": 12}], [row])
    assert (refusal.value.problems[0].place.source, refusal.value.problems[0].place.column) == (
        "table 2",
        column,
    )
    assert ledger.position == position
    assert ledger.record([row], correct="a slip").summary.startswith("Corrected 1 ")


def test_two_files_that_disagree_are_both_named(ledger):
    with pytest.raises(InputError, match=r"table 2.*another price or volume in table 1"):
        ledger.record([PRICES[0]], [PRICES[0] | {"price": 9}], correct="even with a reason")


def test_a_volume_may_follow_its_price_but_not_change(ledger):
    ledger.record(SECURITIES, PRICES)
    assert ledger.record([PRICES[0] | {"volume": 500}]).changed
    assert not ledger.record([PRICES[0]]).changed
    with pytest.raises(InputError, match="volume 500 on record, not 600"):
        ledger.record([PRICES[0] | {"volume": 600}])


def test_lines_of_a_company_must_agree(ledger):
    ledger.record(SECURITIES)
    with pytest.raises(
        InputError, match=r"column country: ASH\.B has GB, but ASH, also a line of ASH, has US"
    ):
        ledger.record([SECURITIES[0] | {"security": "ASH.B", "company": "ASH", "country": "GB"}])


def test_what_is_about_an_unknown_security_is_kept_until_it_is_known(ledger):
    result = ledger.record(SECURITIES[:2], PRICES, [SPLIT])
    assert sum("OAK" in warning and "not on record" in warning for warning in result.warnings) >= 2
    ledger.launch("all-cap", on="2024-01-02")
    with pytest.raises(CalculationError, match=r"(?s)split S1.*OAK is not a security.*up to 2024-01-03"):
        ledger.run()
    assert levels(ledger) == [1000, pytest.approx(3100 / 3)]
    ledger.record(SECURITIES[2:])
    ledger.run(restate="OAK was missing")
    assert levels(ledger) == [1000, 1010, 1030, 1050]


def test_a_share_change_before_the_first_price_brings_a_warning(ledger):
    ledger.record(SECURITIES, [SPLIT | {"effective": "2024-01-02"}])
    assert any("before the first priced day" in w and "S1" in w for w in ledger.record(PRICES).warnings)


def test_cancelling_twice_adds_one_event_and_the_fact_can_come_back(ledger):
    start(ledger, SPLIT)
    ledger.cancel("S1", reason="wrong company")
    position = ledger.position
    assert ledger.cancel("S1", reason="again").affects_from is None
    assert ledger.position == position
    ledger.record([SPLIT], correct="the right company after all")
    ledger.run()
    assert levels(ledger) == [1000, 1010, 1030, 1050]
    with pytest.raises(NotFoundError, match="Did you mean 'S1'"):
        ledger.cancel("s1", reason="typo")


def test_a_split_is_not_applied_to_back_adjusted_closes_until_they_are_replaced(ledger):
    oak = [row for row in PRICES if row["security"] == "OAK"]
    ledger.record([SECURITIES[2] | {"shares": 200}], [SPLIT])
    result = ledger.record(
        [row | {"price": min(row["price"], 36) - (row["price"] == 70)} for row in oak], adjusted=True
    )
    assert any("S1 is kept but not applied" in warning for warning in result.warnings)
    ledger.launch("all-cap", on="2024-01-02", base=350)
    ledger.run()
    # The closes are 35, 35, 36, 36, and the level is ten times each.
    assert levels(ledger) == [350, 350, 360, 360]
    ledger.record(oak, SECURITIES[2:], correct="closes as traded")
    ledger.run(restate="closes as traded")
    assert levels(ledger) == [350, 350, 360, 360]
    assert ledger.show("all-cap").constituents[0].shares == 200


def test_two_tables_of_one_security_each_correct_their_own_columns(ledger):
    row = {"security": "ZED", "currency": "USD", "country": "US", "shares": 5}
    ledger.record([row | {"free_float": 0.4, "name": "Zed"}])
    ledger.record([row | {"free_float": 0.5}], [row | {"name": "Zed Inc."}], correct="both were wrong")
    zed = ledger._known().securities()["ZED"]
    assert (zed.free_float, zed.name) == (0.5, "Zed Inc.")


@pytest.mark.parametrize(
    ("terms", "moves_shares"),
    [({"kind": "split", "new": 2, "held": 1}, True), ({"kind": "dividend", "amount": 1}, False)],
)
def test_a_split_inside_back_adjusted_closes_says_which_share_count_is_needed(ledger, terms, moves_shares):
    closes = [{"date": f"2024-01-0{day}", "security": "OAK", "price": 35} for day in (2, 3, 4)]
    ledger.record(SECURITIES[2:], [{"security": "OAK", "effective": "2024-01-04"} | terms])
    [warning] = [each for each in ledger.record(closes, adjusted=True).warnings if "not applied" in each]
    assert ("the shares of OAK must be those at the last of these closes" in warning) == moves_shares
