"""A forger mends every digest and chain. Only the rules, or a seal, can tell."""

import math
from datetime import timedelta

import attrs
import pytest

from groundrules import Ledger
from groundrules.application.calculation import checkpoints
from groundrules.application.calculation.inputs import Inputs
from groundrules.application.calculation.replay import Replay
from groundrules.domain.events.decisions import Restated, Warned
from groundrules.domain.events.packing import pack, unpack
from groundrules.storage.chain import VerificationError
from groundrules.storage.seal import seal_at
from support.forgery import Forger, Stored
from support.upkeep_support import FAMILIES, day, late_split, market, sql

ALL_CAP, GLOBAL = "index/all-cap", "index/global-100"


def caught(forger, **options):
    forger.save()
    with Ledger(forger.path) as ledger, pytest.raises(VerificationError) as raised:
        ledger.verify(**options)
    return raised.value


def place(error):
    return error.position, error.stream, error.version


def nudge(stored):
    """The smallest change that a level can have."""
    first = stored.event.indices[0]
    stored.change(indices=(first._replace(level=math.nextafter(first.level, 0)),))


def restate(path, *rows, **options):
    with Ledger(path) as ledger:
        ledger.record(*rows, **options)
        assert ledger.run(restate="late", despite="toy data").restatements
        return ledger.verify()


def test_a_forger_who_changes_nothing_leaves_the_seal_as_it_was(path):
    with Ledger(path) as ledger:
        seal = ledger.verify().seal
    Forger(path).save()
    with Ledger(path) as ledger:
        assert ledger.verify(seal=seal).seal == seal


@pytest.mark.parametrize("number", [0, 13, 29])
def test_a_level_that_is_wrong_in_its_last_bit(path, number):
    forger = Forger(path)
    nudge(closed := forger.find("day_closed", GLOBAL, day=day(number))[0])
    error = caught(forger)
    assert place(error) == closed.place and "indices[global-100].level" in str(error)


def test_the_earlier_of_two_families_faults_is_named(path):
    forger = Forger(path)
    nudge(forger.find("day_closed", ALL_CAP, day=day(20))[0])
    nudge(first := forger.find("day_opened", GLOBAL, day=day(5))[0])
    assert place(caught(forger)) == first.place


def test_a_changed_price_shows_in_that_days_close(path):
    forger = Forger(path)
    prices = forger.find("prices", day=day(9))[0]
    prices.change(prices=pack(unpack(prices.event.prices) * 1.01))
    assert place(caught(forger)) == forger.find("day_closed", ALL_CAP, day=day(9))[0].place


def test_a_removed_fact(path):
    forger = Forger(path)
    merger = forger.find("merger")[0]
    forger.remove([merger])
    assert str(merger.event.day) in str(caught(forger))


def test_inputs_on_which_the_rules_cannot_run(path):
    forger = Forger(path)
    forger.find("merger")[0].change(security="UNHEARD")
    assert "the rules stop" in str(caught(forger))


def test_prices_that_cannot_be_unpacked(path):
    forger = Forger(path)
    prices = forger.find("prices", day=day(9))[0]
    prices.change(prices=attrs.evolve(prices.event.prices, data=b"odd"))
    assert f"the rules stop on {day(9)}" in str(caught(forger))


@pytest.mark.parametrize("change", [{"rule": "9.9"}, {"cause": "another"}, {"price": 1.0}])
def test_a_changed_decision(path, change):
    forger = Forger(path)
    (removal := forger.find("constituent_removed")[0]).change(**change)
    error = caught(forger)
    assert place(error) == removal.place and next(iter(change)) in str(error)


def test_changed_evidence(path):
    forger = Forger(path)
    removal = forger.find("constituent_removed")[0]
    removal.change(evidence=attrs.evolve(removal.event.evidence, summary="The board wished it."))
    error = caught(forger)
    assert place(error) == removal.place and "evidence.summary" in str(error)


def test_a_removed_warning(path):
    forger = Forger(path)
    warning = forger.find("warned")[0]
    forger.remove([warning])
    assert "where the rules give a warned" in str(caught(forger))


def test_an_added_warning(path):
    forger = Forger(path)
    closed = forger.find("day_closed", ALL_CAP, day=day(4))[0]
    warning = Warned(day=day(4), index="all-cap", about="zero", message="Made up.")
    forger.events.insert(closed.position - 1, added := attrs.evolve(closed, event=warning))
    assert place(caught(forger)) == added.place


def test_a_day_missing_from_the_middle(path):
    forger = Forger(path)
    forger.remove(forger.find(None, ALL_CAP, day=day(10)))
    error = caught(forger)
    assert place(error) == forger.find(None, ALL_CAP, day=day(11))[0].place and str(day(10)) in str(error)


def test_a_day_without_its_opening(path):
    forger = Forger(path)
    forger.remove(forger.find("day_opened", ALL_CAP, day=day(10)))
    assert "before it opens" in str(caught(forger))


def test_a_launch_without_its_decisions(path):
    forger = Forger(path)
    forger.remove(forger.find(None, GLOBAL))
    assert place(caught(forger)) == forger.find("launch", family="global-100")[0].place


def test_days_withdrawn_by_a_restatement_that_replaces_none(path):
    forger = Forger(path)
    added = Stored(0, ALL_CAP, 0, Restated(day=day(20), reason="tidying"), forger.events[-1].stamp)
    forger.events.append(added)
    assert place(caught(forger)) == added.place


def test_a_fact_filed_where_no_run_will_find_it(path):
    forger = Forger(path)
    (fact := forger.find("dividend")[0]).stream = "elsewhere"
    assert place(caught(forger)) == fact.place


@pytest.mark.parametrize(
    ("hide", "words"),
    [
        (lambda forger, entry: forger.remove([entry]), "no entry of the journal accounts for"),
        (lambda _, entry: entry.change(affects_from=day(29)), "hides that its entry has input"),
        (
            lambda forger, _: [stored.restamp(entry=1) for stored in forger.events[-2:]],
            "claims journal entry 1",
        ),
    ],
)
def test_a_late_fact_hidden_from_the_journal(path, hide, words):
    with Ledger(path) as ledger:
        ledger.record(late_split())
    forger = Forger(path)
    hide(forger, forger.find("entry")[-1])
    assert words in str(caught(forger))


def test_history_rewritten_with_hindsight(path):
    """The first figures go, so that the restated ones seem to have been published before the fact."""
    restate(path, late_split())
    forger = Forger(path)
    old_stamp = forger.find("day_closed", ALL_CAP, day=day(29))[0].stamp
    split, restated = forger.find("split", id="LATE")[0], forger.find("restated")
    decisions = [stored for stored in forger.events if stored.stream.startswith("index/")]
    changed = {stored.stream for stored in restated}
    old = [
        s for s in decisions if s.position < split.position and s.stream in changed and s.event.day >= day(12)
    ]
    new = [s for s in decisions if s.position > split.position and s not in restated]
    forger.remove(old + new + restated + forger.find("bulletin"))
    for stored in new:
        stored.stamp = old_stamp
    forger.events[-2:-2] = new
    assert str(day(12)) in str(caught(forger))


@pytest.mark.parametrize("which", [0, 1, 2])
def test_each_version_of_a_day_that_was_restated_twice(path, which):
    restate(path, late_split())
    assert restate(path, late_split(8, new=3), correct="wrong terms").restatements >= 2
    forger = Forger(path)
    nudge(closed := forger.find("day_closed", ALL_CAP, day=day(20))[which])
    assert place(caught(forger)) == closed.place


def test_a_change_that_moves_no_decision_is_caught_only_by_a_seal(path):
    with Ledger(path) as ledger:
        seal = ledger.verify().seal
    forger = Forger(path)
    for stored in forger.events:
        stored.restamp(by="someone else")
    assert "does not match the seal" in str(caught(forger, seal=seal))
    with Ledger(path) as ledger:
        assert ledger.verify().seal != seal


def test_a_seal_vouches_for_superseded_figures_but_never_for_standing_ones(path):
    """As when an earlier version of the program published them under a rule that was since corrected."""
    restate(path, late_split())
    for which in (0, 1):
        forger = Forger(path)
        nudge(forger.find("day_closed", ALL_CAP, day=day(20))[which])
        assert "other rules" in str(caught(forger))
        with Ledger(path) as ledger:
            seal = seal_at(ledger._model().store, len(forger.events))
            if which == 0:
                assert "Only the seal vouches" in ledger.verify(seal=seal).notes[0]
            else:
                with pytest.raises(VerificationError, match="where the rules give"):
                    ledger.verify(seal=seal)


def live_day(path):
    noon, line = f"{day(29) + timedelta(days=1)}T15:00", market().securities[1]["security"]
    with Ledger(path) as ledger:
        ledger.launch("global-sector", on=day(28), despite="toy data")
        ledger.run(despite="toy data")
        ledger.live([(f"{noon}:{second:02}Z", line, 50.0 + second) for second in (1, 20, 40)], replay=True)
        ledger.verify()
    return Forger(path)


def test_the_opening_of_a_day_that_is_still_open(path):
    forger = live_day(path)
    opened = forger.find("day_opened")[-1]
    assert opened.event.day > day(29)
    opened.change(indices=tuple(index._replace(divisor=1.0) for index in opened.event.indices))
    assert place(caught(forger)) == opened.place


def test_a_real_time_value(path):
    forger = live_day(path)
    beat = forger.find("values_published")[-1]
    beat.change(values=tuple(value._replace(level=value.level + 1) for value in beat.event.values))
    assert place(caught(forger)) == beat.place


def test_a_checkpoint_that_would_become_tomorrows_level(path):
    with Ledger(path) as ledger:
        # One is of the last close, and one of five days before it.
        assert ledger.verify().checkpoints == 2
        sql(path, "delete from stored_snapshots")
        store = ledger._model().store
        replay = Replay.through(Inputs(store), FAMILIES, day(29))
        replay.markets.versions[0].state.market.shares[3] += 1
        checkpoints.save(store, *replay.checkpoint())
        with pytest.raises(VerificationError, match=f"checkpoint of {day(29)}"):
            ledger.verify()
        sql(path, "delete from stored_snapshots")
        assert ledger.verify().checkpoints == 0
