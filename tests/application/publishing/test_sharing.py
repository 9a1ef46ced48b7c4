import pytest

from groundrules import InputError, Ledger, VerificationError
from groundrules.application.calculation.replay import Replay
from groundrules.application.calculation.sharing import in_shard
from support.forgery import Forger
from support.upkeep_support import day, late_split, launched, levels

FAMILIES = ("all-cap", "global-100", "global-sector", "cnbc-300")


def test_shards_part_the_launches_and_a_new_launch_moves_none():
    names = [f"index-{number}" for number in range(1000)]
    shares = [in_shard(names, f"{number}/20") for number in range(1, 21)]
    assert sorted(name for share in shares for name in share) == sorted(names)
    assert all(25 < len(share) < 75 for share in shares)
    assert in_shard(["new", *names], "3/20") in (shares[2], ["new", *shares[2]])


@pytest.mark.parametrize("shard", ["0/2", "3/2", "1", "1/0", "one/two", ""])
def test_a_shard_that_does_not_exist_is_refused(shard):
    with pytest.raises(InputError, match="is no shard"):
        in_shard(FAMILIES, shard)


def test_all_the_shards_publish_what_one_run_does(ledger):
    with Ledger(":memory:") as whole:
        launched(whole, FAMILIES).run(despite="toy data")
        launched(ledger, FAMILIES)
        results = [ledger.run(shard=f"{number}/7", despite="toy data") for number in range(1, 8)]
        assert levels(ledger) == levels(whole)
    assert sorted(family for result in results for family in result.families) == sorted(FAMILIES)


def test_a_run_resumes_from_the_checkpoints_of_several_shares(ledger, monkeypatch):
    launched(ledger, FAMILIES)
    for share in (FAMILIES[:1], FAMILIES[1:2], FAMILIES[2:]):
        ledger.run(*share, through=day(20), despite="toy data")
    days, close = [], Replay.close
    with monkeypatch.context() as patch:
        patch.setattr(Replay, "close", lambda replay: days.append(replay.next_day) or close(replay))
        ledger.run(despite="toy data")
    assert days[0] == day(21)
    with Ledger(":memory:") as whole:
        launched(whole, FAMILIES).run(despite="toy data")
        assert levels(ledger) == levels(whole)
    ledger.verify()


def test_jobs_give_the_result_of_one_process(ledger, tmp_path):
    with Ledger(path := tmp_path / "ledger.db") as shared:
        assert (
            launched(shared, FAMILIES).run(jobs=2, despite="toy data").outcomes
            == launched(ledger, FAMILIES).run(despite="toy data").outcomes
        )
        for each in (ledger, shared):
            each.record(late_split())
        assert (
            shared.run(restate="late", jobs=2, despite="toy data").restatements
            == ledger.run(restate="late", despite="toy data").restatements
        )
        assert levels(shared) == levels(ledger)
        assert shared.verify(jobs=2) == shared.verify()
    forger = Forger(path)
    stored = forger.find("day_closed", "index/global-100")[-1]
    stored.change(indices=(stored.event.indices[0]._replace(level=1.0),))
    forger.save()
    with Ledger(path) as shared, pytest.raises(VerificationError, match="global-100"):
        shared.verify(jobs=2)
