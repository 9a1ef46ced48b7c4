"""What the verbs say of indices that are not weighted by cap alone. Closes are those of `small_market`."""

import pytest

from groundrules import HeldError, InputError
from support.markets.small_market import PRICES, SECURITIES, SPLIT, start

SUPPLIED = '[weighting]\npolicy = "supplied"'


@pytest.fixture
def rulebook(tmp_path):
    def saved(keys):
        (path := tmp_path / "own.toml").write_text(f'extends = "all-cap"\nid = "own"\nname = "Own"\n{keys}\n')
        return path

    return saved


def weights(index, day, **parts):
    return [{"index": index, "effective": day, "security": name, "weight": w} for name, w in parts.items()]


def test_a_limit_on_a_code_that_nobody_has_refuses_the_launch(ledger, rulebook):
    limits = (
        '[capping]\npolicy = "flat"\nlimit = 0.9\ngroup_limits = [{by = "gcs", digits = 1, limit = 0.35}]'
    )
    with pytest.raises(HeldError, match="no gcs code"):
        start(ledger).launch(rulebook(limits), on="2024-01-02")


def test_a_move_to_supplied_weights_says_which_it_will_follow(ledger, rulebook):
    def warned(day):
        done = ledger.amend("all-cap", to=rulebook(SUPPLIED), on=day, reason="board")
        ledger.undo(done.entry, reason="a trial")
        return " ".join(done.warnings)

    start(ledger, SPLIT)
    assert "No weights of all-cap are on record by 2024-01-04" in warned("2024-01-04")
    ledger.record(weights("all-cap", "2024-01-04", ASH=1))
    assert warned("2024-01-04") == ""
    assert "go back to its weights of 2024-01-04" in warned("2024-01-05")


def test_a_preview_of_new_weights_shows_the_line_whose_factor_stays_at_one(ledger, rulebook):
    ledger.record(SECURITIES, PRICES[:3], weights("own", "2024-01-02", ASH=0.4, ELM=0.3, OAK=0.3))
    ledger.launch(rulebook(SUPPLIED), on="2024-01-02")
    rows = ledger.preview(weights("own", "2024-01-03", ASH=0.8, ELM=0.1, OAK=0.1)).constituents
    assert {row.security: row.weight_after for row in rows} == pytest.approx(
        {"ASH": 0.8, "ELM": 0.1, "OAK": 0.1}
    )


def test_a_price_weighted_index_is_reconciled_by_the_shares_that_it_holds(ledger, rulebook):
    counts = {"A": 1, "B": 2, "C": 3, "D": 8, "E": 4}
    common = {"currency": "USD", "country": "US"}
    ledger.record(
        [common | {"security": name, "shares": count * 500_000} for name, count in counts.items()],
        [{"date": "2024-01-02", "security": name, "price": 80 / count} for name, count in counts.items()],
    )
    ledger.launch(rulebook('[weighting]\npolicy = "price"'), on="2024-01-02")
    theirs = [{"security": name, "shares": 1 + (name == "E")} for name in counts]
    assert [row.security for row in ledger.reconcile("own", theirs).differences] == ["E"]


def test_keys_are_no_rulebook(ledger):
    with pytest.raises(InputError, match="not a dict"):
        ledger.launch({"extends": "all-cap"}, on="2024-01-02")
