"""Each switch of edition 2 decides some scenario, and indices of both editions share a ledger."""

import attrs
import pytest

from groundrules.adapters.scenarios.runner import run_file
from groundrules.domain.rulebook.editions import EDITIONS, Edition
from support.markets.wild_markets import DAYS, LAUNCH, SHRUNK, WEIGHTED, WildMarket, rulebook
from support.scenario_cases import FOLDER
from support.unchecked_ledger import UncheckedLedger

ONLY_EVIDENCE = {"cappings_state_their_limits"}


@pytest.mark.parametrize("switch", sorted({*Edition._fields} - ONLY_EVIDENCE))
def test_a_scenario_fails_with_one_switch_off(monkeypatch, switch):
    monkeypatch.setitem(EDITIONS, 2, EDITIONS[2]._replace(**{switch: False}))
    assert any(not run_file(path).passed for path in sorted((FOLDER / "edition-2").iterdir(), reverse=True))


def launched(market, editions):
    market.calculate()
    ledger = UncheckedLedger(":memory:", by="test")
    ledger.record(*filter(None, (*market.tables(), market.weights)))
    for edition in editions:
        for name in SHRUNK:
            ledger.launch(rulebook(name), on=LAUNCH, as_=f"{name}-e{edition}", edition=edition)
    return ledger


@pytest.mark.parametrize("seed", [0, 2])
def test_an_index_is_the_same_beside_those_of_another_edition(seed):
    market = WildMarket(seed)
    together, apart = launched(market, [1, 2]), [launched(market, [1]), launched(market, [2])]
    for ledger in (together, *apart):
        ledger.run(through=DAYS[25])
        ledger.run()
    assert set(together.levels()) == {*apart[0].levels(), *apart[1].levels()}
    assert [row.level for row in apart[0].levels()] != [row.level for row in apart[1].levels()]
    together.verify()


@pytest.mark.parametrize("seed", range(3))
def test_an_amendment_that_changes_nothing_changes_no_figure(seed):
    names = (*SHRUNK, *WEIGHTED)
    market = WildMarket(seed)
    plain, amended = market.calculate(names), market.calculate(names)
    for name in names:
        for day in DAYS[4 + seed :: 3]:
            amended.amend(name, to=attrs.evolve(rulebook(name), stale_days=9), on=day, reason="Clerical")
    amended.run(restate="The amendments came late")
    assert amended.levels() == plain.levels()
    assert amended.changes() == plain.changes()


@pytest.mark.parametrize("seed", range(3))
def test_any_amendment_leaves_the_level_at_the_open_and_resumes_from_a_checkpoint(seed):
    market = WildMarket(seed)
    ledger = launched(market, [1])
    targets = [
        name for name in (*SHRUNK, *WEIGHTED) if rulebook(name).publish != "groups" and name != "supplied"
    ]
    for day in DAYS[5::4]:
        edition, to = market.chance.choice((1, 2, 2, 2)), rulebook(market.chance.choice(targets))
        review = market.chance.choice((None, False, True)) if edition == 2 else None
        ledger.amend("cnbc-300-e1", to=to, on=day, reason="A test", edition=edition, review=review)
        ledger.run("cnbc-300-e1", through=day)
        opening = ledger.show("cnbc-300-e1", at=f"{day}T12:00Z")
        value = sum(c.price * c.rate * c.shares * c.investability * c.capping for c in opening.constituents)
        assert not opening.divisor or value / opening.divisor == pytest.approx(opening.level, rel=1e-12)
        if all(change.change != "revalued" for change in ledger.changes("cnbc-300-e1", start=day, end=day)):
            assert opening.level == ledger.show("cnbc-300-e1", at=DAYS[DAYS.index(day) - 1]).level
    assert all(c.rule and c.cause and not c.cause.startswith("eligibility-") for c in ledger.changes())
    ledger.verify()


@pytest.mark.parametrize("seed", range(2))
def test_an_amendment_of_the_edition_alone_changes_no_seat_or_weight(seed):
    # With no facts and no late listings the editions agree, so any difference is the amendment's own doing.
    market = WildMarket(seed, facts=0)
    listed = {row["security"] for row in market.prices if row["date"] < LAUNCH}
    market.securities = [
        row for row in market.securities if row["security"] in listed and "joined" not in row
    ]
    market.weights = [row for row in market.weights if row["security"] == market.securities[0]["security"]]
    plain, amended = launched(market, [1]), launched(market, [1])
    for name in SHRUNK:
        # This is after most announcements, and before their reviews.
        amended.amend(f"{name}-e1", to=rulebook(name), on="2024-03-13", reason="The newest edition")
    for ledger in (plain, amended):
        ledger.run()
    assert (amended.levels(), amended.changes()) == (plain.levels(), plain.changes())
