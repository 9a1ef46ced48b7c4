"""What a ledger does, whichever database holds it."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from groundrules import ConflictError, Ledger, LedgerError, RestatementNeededError
from groundrules.adapters.databases.connection import connect
from groundrules.domain.events.recorded import FindingAcknowledged, LedgerCreated
from groundrules.storage.envelope import Encoded, encode
from groundrules.storage.store import Head
from support.upkeep_support import (
    FAMILIES,
    TOY,
    contents,
    day,
    invoke,
    late_split,
    launched,
    levels,
    market,
    published,
)


@pytest.fixture
def store(location):
    with closing(connect(location, create=True).store) as opened:
        yield opened


def note(text):
    return encode(FindingAcknowledged(finding="f", reason=text))


def whole_job(ledger):
    launched(ledger).run(despite=TOY, through=day(20))
    before = ledger.verify().position
    ledger.record(late_split())
    with pytest.raises(RestatementNeededError):
        ledger.run(despite=TOY)
    ledger.run(despite=TOY, restate="late")
    ledger.rebuild()
    return (
        contents(ledger),
        levels(ledger),
        ledger.levels(known_at=before).to_tuples(),
        ledger.verify().levels,
    )


def test_a_whole_job_gives_the_same_bits_as_in_memory(location, ledger):
    with Ledger(location, by="test") as stored:
        assert whole_job(stored) == whole_job(ledger)


def test_every_reading_command_answers(location, tmp_path):
    published(location)
    commands = [
        ("show", "all-cap"),
        ("levels",),
        ("changes",),
        ("indices",),
        ("explain", "all-cap", "--at", day(9)),
        ("diff", "all-cap", "--at", day(2), "--to", day(9)),
        ("log",),
        ("upcoming",),
        ("export", "all-cap", "--at", day(9), "--out", tmp_path / "out"),
        ("verify",),
    ]
    assert {c[0]: invoke("--db", location, *c)[0] for c in commands} == {c[0]: 0 for c in commands}


def test_reading_never_creates_a_ledger(location):
    for _ in range(2):
        with Ledger(location) as ledger, pytest.raises(LedgerError, match="There is no ledger"):
            ledger.indices()


def test_a_commit_with_one_stale_head_stores_nothing(store):
    store.commit([("a", note("1"))], {}, by="x", entry=0)
    with pytest.raises(ConflictError):
        store.commit([("b", note("2")), ("a", note("3"))], {"a": Head()}, by="x", entry=0)
    store.commit([("a", note("4"))], {}, by="x", entry=0)
    assert [n.originator_id for n in store.notifications()] == ["ledger", "a", "a"]


def test_positions_count_events_although_a_failed_commit_may_use_up_ids(location):
    with Ledger(published(location)) as ledger:
        with pytest.raises(ConflictError):
            ledger._model().store.commit([("journal", note("1"))], {"journal": Head()}, by="x", entry=0)
        assert ledger.record(late_split()).position == ledger.verify().position == len(contents(ledger))


def test_paging_keeps_the_order_and_loses_nothing(store):
    texts = [str(number) for number in range(1000)]
    store.commit([(f"s{int(text) % 2}", note(text)) for text in texts], {}, by="x", entry=0)
    assert [store.mapper.to_domain_event(n).open().reason for n in store.notifications(1)] == texts
    assert [envelope.open().reason for envelope in store.backwards("s1", 500)] == texts[::-2]
    assert [e.originator_version for e in store.read("s0", gt=3, lte=9, desc=True, limit=2)] == [9, 8]


def test_any_bytes_and_any_text_come_back(store):
    stream, bodies = (
        "a\"'\\,(){} é%s",
        [b"\xc5\x01\x00" + bytes(range(256))] + [note("x" * 2_500_000).body] * 3,
    )
    store.commit([(stream, Encoded("any.1", body)) for body in bodies], {}, by="\0 名", entry=0)
    assert [(bytes(e.stamp.body), e.stamp.by) for e in store.read(stream)] == [(b, "\0 名") for b in bodies]


def test_a_conflict_late_in_a_large_commit_undoes_its_start(store):
    store.commit([("a", note("1"))], {}, by="x", entry=0)
    with pytest.raises(ConflictError):
        store.commit([*[("b", note("x" * 2_500_000))] * 2, ("a", note("2"))], {"a": Head()}, by="x", entry=0)
    assert store.read("b") == []


def test_an_insert_that_is_repeated_after_its_answer_was_lost_counts_once(location, monkeypatch):
    with Ledger(published(location)) as ledger:
        recorder = ledger._model().store.recorder
        insert = recorder.insert_events
        monkeypatch.setattr(recorder, "insert_events", lambda events: (insert(events), insert(events)))
        assert ledger.record(late_split()).summary == "Recorded 1 fact."
        assert ledger.run(despite=TOY, restate="late").days == 30 - 12
        ledger.verify()


def test_a_newer_format_is_refused(store, location):
    store.commit([("ledger", encode(LedgerCreated(format=99)))], {}, by="x", entry=0)
    with Ledger(location) as ledger, pytest.raises(LedgerError, match=r"format 99.*Upgrade"):
        ledger.indices()


def together(location, *acts):
    def perform(act):
        with Ledger(location) as ledger:
            return act(ledger)

    with ThreadPoolExecutor(len(acts)) as threads:
        return list(threads.map(perform, acts))


def test_writers_that_start_a_ledger_at_once_all_succeed(location):
    rows = market().securities[:6]
    together(location, *(lambda ledger, row=row: ledger.record([row]) for row in rows))
    with Ledger(location) as ledger:
        assert ledger.record(rows).summary.startswith("Nothing new")
        assert ledger.verify().position == 1 + 2 * len(rows)


def test_runs_at_once_publish_no_day_twice(location, path):
    with Ledger(location) as ledger, Ledger(path) as alone:
        launched(ledger)
        results = together(location, *[lambda ledger: ledger.run(despite=TOY)] * 3)
        assert sorted(result.days for result in results) == [0, 0, 29]
        assert contents(ledger) == contents(alone)


def test_a_fact_recorded_during_a_run_is_not_missed(location, ledger):
    launched(ledger).record(late_split())
    ledger.run(despite=TOY)
    with Ledger(location) as running, Ledger(location) as recording:
        launched(running).run(
            despite=TOY, progress=lambda done, _: done == 20 and recording.record(late_split())
        )
        running.verify()
        with pytest.raises(RestatementNeededError):
            running.run(despite=TOY)
        running.run(despite=TOY, restate="late")
        assert levels(running) == levels(ledger)


def test_a_reader_sees_whole_days_during_a_run(location, path, monkeypatch):
    monkeypatch.setattr("groundrules.application.publishing.runner.MAX_COMMIT_BYTES", 5000)
    with Ledger(location) as running, Ledger(location) as reading, Ledger(path) as finished:
        seen = []
        launched(running).run(despite=TOY, progress=lambda *_: seen.append(levels(reading)))
        counts = {len(rows) for rows in seen}
        assert len(counts) > 3 and all(count % len(FAMILIES) == 0 for count in counts)
        assert all(set(rows) <= set(levels(finished)) for rows in seen)


def test_a_copy_there_and_back_keeps_the_seal_the_answers_and_the_checkpoints(location, path, tmp_path):
    with Ledger(path) as first, Ledger(location) as second, Ledger(tmp_path / "back.db") as third:
        original = first.verify()
        assert first.copy(location).seal == second.copy(tmp_path / "back.db").seal == original.seal
        assert second.verify() == third.verify() == original
        assert levels(second) == levels(third) == levels(first)


def test_a_second_copy_sends_only_what_is_new(location, path):
    with Ledger(path) as source, Ledger(location) as target:
        source.copy(location)
        assert source.copy(location).copied == 0
        source.record(late_split())
        # The fact and its journal entry.
        assert source.copy(location).copied == 2
        assert target.verify().seal == source.verify().seal


def test_a_copy_that_is_cut_short_verifies_and_can_be_finished(location, path, monkeypatch):
    monkeypatch.setattr("groundrules.application.verification.copy._MAX_WRITE_BYTES", 1)

    def interrupt(*_):
        raise KeyboardInterrupt

    with Ledger(path) as source, Ledger(location) as target:
        with pytest.raises(KeyboardInterrupt):
            source.copy(location, progress=interrupt)
        assert 0 < target.verify().position < source.verify().position
        assert source.copy(location).seal == target.verify().seal


@pytest.mark.parametrize("source_too", [False, True])
def test_a_copy_never_mixes_two_histories(location, path, source_too):
    with Ledger(path) as source, Ledger(location) as target:
        source.copy(location)
        target.record(late_split())
        if source_too:
            source.record(late_split(new=3))
            source.run(despite=TOY, restate="late")
        before = target.verify()
        with pytest.raises(LedgerError, match="nothing was copied"):
            source.copy(location)
        assert target.verify() == before


def test_a_backup_taken_while_another_writes_is_one_verified_file(location, tmp_path):
    backup = tmp_path / "backups" / "monday.db"
    with Ledger(published(location)) as ledger, Ledger(location) as writer:
        before, store = ledger.verify(), ledger._model().store
        notifications = store.notifications

        def with_a_write_meanwhile(*arguments):
            for number, notification in enumerate(notifications(*arguments)):
                if number == 100:
                    writer.record(late_split())
                yield notification

        store.notifications = with_a_write_meanwhile
        assert ledger.backup(backup) == before
        assert list(backup.parent.iterdir()) == [backup]
        assert writer.verify(seal=before.seal).position == before.position + 2
    with Ledger(backup) as restored:
        assert restored.verify() == before
