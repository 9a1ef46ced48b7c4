import pytest

from groundrules import InputError, Ledger
from groundrules.adapters.rulebooks.loading import rulebook_from
from support.markets.small_market import PRICES, SECURITIES, closes
from support.upkeep_support import day, late_split, levels, market

# OAK's 7,000 doubles its shares in edition 2, and has 1.3 × 1.7 = 2.21 times as many in edition 1.
BONUSES = [
    {"kind": "bonus", "security": "OAK", "effective": "2024-01-04", "new": new, "held": 10} for new in (3, 7)
]


def rulebook(extends="all-cap", **keys):
    return rulebook_from({"extends": extends, "id": "mine", **keys}, "test")


def test_indices_of_both_editions_share_a_ledger(ledger):
    ledger.record(SECURITIES, PRICES, BONUSES, closes("2024-01-31", 12, 21, 36))
    for edition in (1, 2):
        ledger.launch("all-cap", on="2024-01-02", as_=f"edition-{edition}", edition=edition)
    ledger.run()
    ledger.record(closes("2024-02-01", 12, 21, 37))
    ledger.run()
    assert [row.level for row in ledger.levels(start="2024-02-01")] == pytest.approx([330 + 22.1 * 37, 1070])
    assert ledger.verify().checkpoints == 1


def test_a_launch_repeated_after_an_upgrade_changes_nothing(ledger):
    ledger.record(SECURITIES, PRICES)
    ledger.launch("global-100", on="2024-01-02", edition=1)
    assert ledger.launch("global-100", on="2024-01-02").summary.endswith("already, under edition 1.")
    with pytest.raises(InputError, match="other terms"):
        ledger.launch("global-100", on="2024-01-02", edition=2)


def test_edition_1_cannot_amend_without_a_review(ledger):
    ledger.record(SECURITIES, PRICES)
    ledger.launch("all-cap", on="2024-01-02", edition=1)
    with pytest.raises(InputError, match="every amendment holds a review"):
        ledger.amend("all-cap", to="all-cap", on="2024-01-04", reason="r", edition=1, review=False)


@pytest.mark.parametrize(
    "amended",
    [
        {"extends": "all-cap"},
        {"extends": "global-100"},
        {"extends": "all-cap", "weighting": {"policy": "equal"}},
        {"extends": "global-100", "weighting": {"policy": "price"}},
    ],
)
def test_an_amended_index_is_the_same_from_checkpoints_and_restated_as_in_one_run(ledger, amended):
    def prepare(each):
        each.record(*market().tables())
        each.launch("all-cap", on=day(0), edition=1)
        each.launch("global-100", on=day(0), edition=1)
        each.amend("all-cap", to=rulebook(**amended), on=day(12), reason="moving on")
        each.amend("all-cap", to=rulebook(), on=day(23), reason="and back")

    prepare(ledger)
    for last in (5, 11, 12, 17, 23, 29):
        ledger.run(through=day(last))
    ledger.record(late_split(19))
    ledger.run(restate="late")
    with Ledger(":memory:") as whole:
        prepare(whole)
        whole.record(late_split(19))
        whole.run()
        assert [row[:7] for row in levels(ledger)] == [row[:7] for row in levels(whole)]
    assert ledger.verify().checkpoints >= 4
