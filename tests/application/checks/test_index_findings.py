"""Findings that an index's own rules raise hold their day, are listed, and can be acknowledged."""

import pytest

from groundrules import HeldError, NotFoundError
from support.markets.operating_market import DAYS, fact, prices, securities


def capped(tmp_path, capping):
    path = tmp_path / "capped.toml"
    path.write_text(f'extends = "all-cap"\nid = "capped"\nname = "Capped"\n[capping]\n{capping}\n')
    return path


@pytest.fixture
def large_entrant(ledger, tmp_path):
    """AAA joins uncapped on day 5, and is then far above the limit of 30%."""
    ledger.record(securities(AAA={"universes": "none"}), prices(days=range(8)), [fact("addition", 5)])
    ledger.launch(capped(tmp_path, 'policy = "flat"\nlimit = 0.3'), on=DAYS[0])
    return ledger


def test_an_entrant_above_the_limit_holds_its_day_until_it_is_acknowledged(large_entrant):
    (hold,) = large_entrant.publish().holds
    (finding,) = large_entrant.check(holding=True)
    assert (finding.id, finding.kind, finding.security) == (hold.id, "entrant-above-limit", "AAA")
    assert (hold.date, finding.cures[0].arguments["action"]) == (DAYS[5], "recap")
    large_entrant.acknowledge(finding.id, reason="The committee has been told.")
    assert large_entrant.publish().through == DAYS[7]


def test_an_entrant_that_a_floor_lifts_holds_its_day(ledger, tmp_path):
    lines = securities(CCC={"universes": "none"}, FFF={"shares": 1_000_000})
    ledger.record(lines, prices(days=range(8)), [fact("addition", 5, security="CCC")])
    ledger.launch(capped(tmp_path, 'policy = "flat"\nlimit = 1\nfloor = 0.02'), on=DAYS[0])
    (hold,) = ledger.publish().holds
    assert (hold.date, hold.finding.kind, hold.finding.security) == (DAYS[5], "entrant-overweight", "CCC")
    assert hold.finding.cures[0].arguments["action"] == "recap"
    ledger.acknowledge(hold.id, reason="The committee has been told.")
    assert ledger.publish().through == DAYS[7]


def test_one_that_was_published_in_doubt_is_still_listed(large_entrant):
    large_entrant.run(despite="a deadline")
    assert [(each.kind, each.date) for each in large_entrant.check()] == [("entrant-above-limit", DAYS[5])]


def test_an_id_that_no_finding_of_a_running_index_has_is_refused(large_entrant):
    name = large_entrant.check()[0].id.replace(str(DAYS[5]), str(DAYS[6]))
    with pytest.raises(NotFoundError):
        large_entrant.acknowledge(name, reason="in advance")


def test_a_finding_that_refuses_a_launch_can_be_acknowledged(ledger):
    # Six banks cannot each be held under global-sector's limit of 10%.
    banks = {name: {"gcs": "81"} for name in ("AAA", "BBB", "CCC", "DDD", "EEE", "FFF")}
    ledger.record(securities(**banks), prices(days=range(3)))
    with pytest.raises(HeldError) as refusal:
        ledger.launch("global-sector", on=DAYS[0])
    holds = refusal.value.result.holds
    assert {hold.finding.kind for hold in holds} == {"outside-limits"}
    ledger.acknowledge(*(hold.id for hold in holds), reason="Equal weights will do.")
    ledger.launch("global-sector", on=DAYS[0])
    assert ledger.publish().through == DAYS[2]


def test_limits_that_an_amendment_cannot_meet_are_cured_by_cancelling_it(ledger, tmp_path):
    ledger.record(securities(), prices(days=range(6)))
    ledger.launch("all-cap", on=DAYS[0])
    # Six lines cannot each weigh 5% or less.
    ledger.amend("all-cap", to=capped(tmp_path, 'policy = "flat"\nlimit = 0.05'), on=DAYS[3], reason="a slip")
    cure = ledger.publish().holds[0].cures[0]
    getattr(ledger, cure.verb)(**cure.arguments, reason="a slip")
    assert ledger.publish().through == DAYS[5]
