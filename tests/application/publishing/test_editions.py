import attrs
import pytest

from groundrules import Ledger
from groundrules.adapters.rulebooks.loading import load_rulebook, rulebook_from
from groundrules.application.calculation.inputs import Inputs
from support.markets.small_market import PRICES, SECURITIES, closes
from support.unchecked_ledger import UncheckedLedger
from support.upkeep_support import day, late_split, levels, market

# OAK's 7,000 doubles its shares in edition 2, and has 1.3 × 1.7 = 2.21 times as many in edition 1.
BONUSES = [
    {"kind": "bonus", "security": "OAK", "effective": "2024-01-04", "new": new, "held": 10} for new in (3, 7)
]


@pytest.fixture
def ledger():
    """Its `run` stays on an old edition, as release 1.0 did. Its `publish` is the real one."""
    with UncheckedLedger(":memory:", by="test") as opened:
        yield opened


def rulebook(extends="all-cap", **keys):
    return rulebook_from({"extends": extends, "id": "mine", **keys}, "test")


def editions(ledger):
    ledger.record(SECURITIES, PRICES, BONUSES)
    for edition in (1, 2):
        ledger.launch("all-cap", edition=edition, on="2024-01-02", as_=f"edition-{edition}")
    return ledger


def test_days_published_under_edition_1_stand_and_verify(ledger):
    editions(ledger).run()
    ledger.record(closes("2024-01-08", 12, 21, 37))
    result = ledger.publish(despite="toy data")
    assert (result.holds, result.restatements) == ([], [])
    assert [row.level for row in ledger.levels(start="2024-01-08")] == pytest.approx([330 + 22.1 * 37, 1070])
    ledger.verify()


@pytest.mark.parametrize("four_eyes", [False, True])
def test_a_new_day_follows_the_newest_edition_after_one_amendment(ledger, four_eyes):
    editions(ledger).run(through="2024-01-03")
    ledger.controls(four_eyes=four_eyes, hold_bp=1e6, reason="policy")
    if four_eyes:
        assert ledger.controls().waiting == []
    position = ledger.position
    dry = ledger.publish(dry_run=True)
    assert ledger.position == position
    assert ledger.publish().outcomes == dry.outcomes
    assert [row.level for row in ledger.levels(start="2024-01-05")] == pytest.approx([1050, 1050])
    ledger.record(closes("2024-01-08", 12, 21, 37))
    ledger.publish()
    (amendment,) = Inputs(ledger._model().store).amendments
    assert (amendment.index, str(amendment.day)) == ("edition-1", "2024-01-04")
    assert amendment.rulebook == load_rulebook("all-cap")
    ledger.verify()


def test_tonights_opening_file_follows_the_newest_edition_and_subscribers_get_a_notice(ledger, tmp_path):
    editions(ledger).run(through="2024-01-03")
    ledger.controls(hold_bp=1e6, reason="toy data")
    ledger.publish(through="2024-01-03", out=tmp_path)
    assert ",OAK,Oak Ltd,35.0,USD,1.0,200," in (tmp_path / "open-edition-1-2024-01-03.csv").read_text()
    ledger.publish(out=tmp_path)
    assert "edition 2" in (tmp_path / "notice-edition-1-2024-01-04-amendment.txt").read_text()


def test_nothing_is_amended_until_there_is_a_new_day(ledger):
    editions(ledger).run()
    ledger.publish()
    assert Inputs(ledger._model().store).amendments == []


def test_an_old_amendment_that_is_still_to_come_follows_the_newest_edition(ledger):
    ledger.record(SECURITIES, PRICES, BONUSES)
    ledger.launch("all-cap", edition=1, on="2024-01-02")
    ledger.amend("all-cap", to=rulebook(), edition=1, on="2024-01-04", reason="moving on")
    ledger.publish(despite="toy data")
    assert ledger.levels()[-1].level == pytest.approx(1050)


def test_a_new_launch_follows_the_newest_edition_whatever_it_is_given(ledger):
    ledger.record(SECURITIES, PRICES, BONUSES)
    Ledger.launch(ledger, attrs.evolve(load_rulebook("all-cap"), edition=1), on="2024-01-02")
    assert Inputs(ledger._model().store).launches["all-cap"].rulebook.edition == 2


def test_a_launch_repeated_after_an_upgrade_changes_nothing(ledger):
    ledger.record(SECURITIES, PRICES)
    ledger.launch("global-100", edition=1, on="2024-01-02")
    assert Ledger.launch(ledger, "global-100", on="2024-01-02").entry is None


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
        each.launch("all-cap", edition=1, on=day(0))
        each.launch("global-100", edition=1, on=day(0))
        each.amend("all-cap", to=rulebook(**amended), on=day(12), reason="moving on")
        each.amend("all-cap", to=rulebook(), on=day(23), reason="and back")

    prepare(ledger)
    for last in (5, 11, 12, 17, 23, 29):
        ledger.run(through=day(last))
    ledger.record(late_split(19))
    ledger.run(restate="late")
    with UncheckedLedger(":memory:") as whole:
        prepare(whole)
        whole.record(late_split(19))
        whole.run()
        assert [row[:7] for row in levels(ledger)] == [row[:7] for row in levels(whole)]
    assert ledger.verify().checkpoints >= 4
