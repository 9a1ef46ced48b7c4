"""Ledgers keep opening: each released format's fixture still gives the answers that it gave."""

import gzip
import json
from pathlib import Path

import pytest

from groundrules import Ledger
from groundrules.domain.event import every_event_class
from groundrules.domain.events.recorded import FormatRaised
from groundrules.domain.facts import KINDS
from groundrules.storage import streams
from groundrules.storage.envelope import FORMAT
from support.format_fixture import answers

FIXTURES = Path(__file__).parent
every_format = pytest.mark.parametrize("number", range(1, FORMAT + 1))


@pytest.fixture
def old(number, tmp_path):
    folder = FIXTURES / f"format-{number}"
    (tmp_path / "ledger.db").write_bytes(gzip.decompress((folder / "ledger.db.gz").read_bytes()))
    with Ledger(tmp_path / "ledger.db", by="test") as ledger:
        yield ledger, json.loads(gzip.decompress((folder / "answers.json.gz").read_bytes()))


def cut_to(then, now):
    """Today's answer without the keys that have been added since."""
    if isinstance(then, dict):
        return {key: cut_to(value, now[key]) for key, value in then.items()}
    if isinstance(then, list):
        return [cut_to(*pair) for pair in zip(then, now, strict=True)]
    return now


@every_format
def test_it_verifies_and_gives_the_same_answers(old):
    ledger, said = old
    assert ledger.verify(seal=said["seal"]).seal == said["seal"]
    assert cut_to(said["answers"], answers(ledger, said["before"])) == said["answers"]


@every_format
def test_its_first_levels_are_those_worked_by_hand(old):
    ledger, said = old
    # 55 million shares at 100, 101 and 102, but on the third day A's 10 million are 20 million at 52.
    now = [row.level for row in ledger.levels("all-cap", end="2024-02-29")]
    assert now == pytest.approx([1000, 1010, (45 * 102 + 20 * 52) / 5.5], rel=1e-12)
    then = ledger.show("all-cap", at="2024-02-29", known_at=said["before"])
    assert then.level == pytest.approx((45 * 102 + 10 * 52) / 5.5, rel=1e-12)


@every_format
def test_it_carries_on_with_no_restatement(old):
    ledger, said = old
    ledger.record([{"date": "2024-03-20", "security": "A", "price": 66}])
    assert ledger.run(despite="only one close has come").days == 1
    assert ledger.verify(seal=said["seal"]).position == ledger.position


@pytest.mark.parametrize("number", range(1, FORMAT))
def test_the_first_write_stamps_the_current_format(old):
    ledger, _ = old
    store = ledger._model().store
    ledger.levels()
    assert store.format() < FORMAT
    ledger.record([{"date": "2024-03-20", "security": "A", "price": 66}])
    assert store.format() == FORMAT
    assert store.read(streams.LEDGER)[-2].topic == FormatRaised.TOPIC


@pytest.mark.parametrize("number", [FORMAT])
def test_the_latest_holds_every_type_of_event_and_the_manual_lists_each(old):
    ledger, _ = old
    # Only a ledger that began in an older format has this one, as the test above shows.
    stored = {FormatRaised.TOPIC} | {
        notification.topic for notification in ledger._model().store.notifications()
    }
    ledger.verify()
    assert sorted(every_event_class().keys() - stored) == []
    page = (FIXTURES.parents[1] / "docs" / "ledger-format.md").read_text()
    kinds = {topic.rpartition(".")[0] for topic in stored} - KINDS.keys()
    assert sorted(kind for kind in kinds if f"`{kind}`" not in page) == []
