"""Stored events are edited, removed, moved and cut off by someone who does not mend the digests."""

import hashlib
import json
from pathlib import Path

import msgspec
import pytest

from groundrules import InputError, Ledger, LedgerError
from groundrules.storage.chain import VerificationError
from groundrules.storage.envelope import Stamp, seal_in
from groundrules.storage.seal import seal_at
from support.upkeep_support import invoke, late_split, levels, sql


def failure(path, **options):
    with Ledger(path) as ledger, pytest.raises(VerificationError) as raised:
        ledger.verify(**options)
    return raised.value


def seal_of(path):
    with Ledger(path) as ledger:
        return ledger.verify().seal


def place_of(path, topic, skip=3):
    query = (
        "select rowid, originator_id, originator_version from stored_events where topic = ? order by rowid"
    )
    return sql(path, query, topic)[skip]


def test_a_seal_is_the_count_of_events_and_the_digest_of_their_digests(path):
    digests = [state[:32] for (state,) in sql(path, "select state from stored_events order by rowid")]
    with Ledger(path) as ledger:
        result = ledger.verify()
        assert seal_at(ledger._model().store, 7) == f"7:{hashlib.sha256(b''.join(digests[:7])).hexdigest()}"
    assert result.seal == f"{len(digests)}:{hashlib.sha256(b''.join(digests)).hexdigest()}"
    assert (result.days, result.levels, result.restatements, result.notes) == (2 * 30, 2 * 30, 0, ())


def test_the_command_prints_the_seal_in_every_format(path):
    seal = seal_of(path)
    assert json.loads(invoke("verify", "--db", path, "--format", "json")[1])["seal"] == seal
    assert invoke("verify", "--db", path, "--format", "csv")[1].splitlines()[1].startswith(seal)
    status, printed = invoke("verify", "--db", path, "--seal", f" {seal.upper()}\n")
    assert status == 0 and f"Seal: {seal}" in printed and "since that seal" in printed


@pytest.mark.parametrize("topic", ["prices.1", "dividend.1", "security.1", "day_closed.1"])
@pytest.mark.parametrize(
    "edit",
    [
        "state = cast(substr(state, 1, length(state) - 1) || 'x' as blob)",
        "state = substr(state, 1, 40)",
        "state = null",
        "state = 7",
        "state = cast(state as text)",
        "topic = 'split.1'",
        "topic = null",
    ],
)
def test_an_edited_event_is_named(path, topic, edit):
    place = place_of(path, topic)
    sql(path, f"update stored_events set {edit} where rowid = ?", place[0])
    error = failure(path)
    assert (error.position, error.stream, error.version) == place


def test_the_first_of_two_is_named_and_the_command_exits_1(path):
    position, stream, version = place_of(path, "prices.1")
    sql(path, "update stored_events set state = x'c1c1' where rowid in (?, ?)", position, position + 50)
    status, printed = invoke("verify", "--db", path)
    assert status == 1
    assert f"position {position} (stream {stream}, version {version})" in printed


@pytest.mark.parametrize("statement", ["update stored_events set state = x'00'", "delete from stored_events"])
def test_even_the_event_that_opening_a_ledger_reads_is_named(path, statement):
    sql(path, f"{statement} where rowid = 1")
    error = failure(path)
    assert (error.position, error.stream, error.version) == (1, "ledger", 1)


def rewrite(path, position, topic=None, **changes):
    """Change one event and give it a true digest, but leave the others."""
    stream, version, old_topic, state = sql(path, "select * from stored_events where rowid = ?", position)[0]
    stamp = msgspec.structs.replace(msgspec.msgpack.decode(state[32:], type=Stamp), **changes)
    envelope = seal_in(stream, version, topic or old_topic, stamp)
    sql(
        path,
        "update stored_events set topic = ?, state = ? where rowid = ?",
        envelope.topic,
        envelope.state,
        position,
    )


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"body": msgspec.Raw(b"\x07")}, "cannot be decoded"),
        ({"topic": "unheard_of.1"}, "newer groundrules"),
        ({"by": "someone else"}, "author"),
        ({"previous": b"x" * 32}, "chained"),
    ],
)
def test_an_event_with_a_mended_digest_is_named(path, changes, words):
    position, stream, _ = place_of(path, "security.1")
    rewrite(path, position, **changes)
    error = failure(path)
    assert words in str(error) and f"position {position}" in str(error) and error.stream == stream


def test_a_rewritten_event_no_longer_fits_its_successor(path):
    place = place_of(path, "security.1")
    state = sql(path, "select state from stored_events where rowid = ?", place[0])[0][0]
    fields = msgspec.msgpack.decode(state[32:])[-1] | {"name": "Another name"}
    rewrite(path, place[0], body=msgspec.Raw(msgspec.msgpack.encode(fields)))
    error = failure(path)
    assert (error.position, error.stream, error.version) == place


@pytest.mark.parametrize("topic", ["prices.1", "rates.1", "dividend.1", "day_opened.1", "entry.1"])
def test_a_removed_event_is_missed_at_its_position(path, topic):
    position = place_of(path, topic, 1)[0]
    sql(path, "delete from stored_events where rowid = ?", position)
    assert failure(path).position == position


@pytest.mark.parametrize("topic", ["security.1", "prices.1", "day_closed.1"])
def test_two_events_that_change_places_are_caught(path, topic):
    one, other = place_of(path, topic)[0], place_of(path, topic, 4)[0]
    for old, new in ((one, -1), (other, one), (-1, other)):
        sql(path, "update stored_events set rowid = ? where rowid = ?", new, old)
    assert failure(path).position == one


def test_a_cut_inside_a_commit_needs_no_seal(path):
    sql(path, "delete from stored_events where rowid > (select max(rowid) - 3 from stored_events)")
    assert "cut off" in str(failure(path))


def test_a_cut_between_commits_is_caught_only_by_a_seal(path):
    earlier = seal_of(path)
    with Ledger(path) as ledger:
        ledger.record(late_split())
        later = ledger.verify(seal=earlier).seal
    position = int(earlier.partition(":")[0])
    sql(path, "delete from stored_events where rowid > ?", position)
    with Ledger(path) as ledger:
        result = ledger.verify()
    assert result.seal == earlier and "later state" in result.notes[0]
    assert "cut off" in str(failure(path, seal=later))
    with Ledger(path) as ledger:
        ledger.record(late_split(new=3))
    assert "does not match the seal" in str(failure(path, seal=later))


@pytest.mark.parametrize("seal", ["", "12", "12:abc", "-1:" + "0" * 64, "9" * 5000 + ":" + "0" * 64])
def test_what_is_no_seal_is_refused(path, seal):
    with Ledger(path) as ledger, pytest.raises(InputError, match="not a seal"):
        ledger.verify(seal=seal)


def test_an_overwritten_page_of_the_file_is_reported(path):
    (page,) = sql(path, "select rootpage from sqlite_master where name = 'stored_events'")[0]
    (size,) = sql(path, "pragma page_size")[0]
    data = bytearray(path.read_bytes())
    # The root of the table points to its leaves. Bytes 12 and 13 of it locate the first of those pointers.
    root = data[(page - 1) * size : page * size]
    # The sixth leaf is past the ledger's statement of its format, without which it would not even open.
    cell = int.from_bytes(root[12 + 2 * 5 : 14 + 2 * 5])
    leaf = int.from_bytes(root[cell : cell + 4])
    data[(leaf - 1) * size : leaf * size] = b"\xff" * size
    path.write_bytes(data)
    error = failure(path)
    assert "cannot be read" in str(error) and error.position > 1


@pytest.mark.parametrize(
    ("statement", "words"),
    [
        ("update levels set level = level * (1 + 1e-15) where rowid = 9", "table levels has level"),
        ("delete from changes where rowid = 2", "table changes"),
        ("delete from levels where rowid = (select max(rowid) from levels)", "lacks a row"),
        ("insert into levels select * from levels limit 1", "has an extra row"),
        ("update facts set superseded_at = 5", "table facts"),
        ("update commits set recorded_by = 'someone else'", "table commits"),
        ("update progress set position = position - 1", "table progress"),
        ("update events set detail = detail || ' ' where position = 200 or kind = 'entry'", "table events"),
        ("update securities set name = x'00'", "cannot be read"),
        ("drop view current_levels", "view current_levels"),
        ("drop table rates", "cannot be read"),
        ("create trigger t after insert on levels begin update levels set level = 1; end", "trigger"),
    ],
)
def test_a_changed_read_model_is_caught_left_alone_and_rebuilt(path, statement, words):
    with Ledger(path) as ledger:
        right = levels(ledger)
    sql(f"{path}.read", statement)
    changed = Path(f"{path}.read").read_bytes()
    assert words in str(failure(path))
    assert Path(f"{path}.read").read_bytes() == changed
    assert invoke("rebuild", "--db", path)[0] == 0
    with Ledger(path) as ledger:
        assert ledger.verify().notes == () and levels(ledger) == right


def test_a_read_model_that_is_behind_is_compared_as_far_as_it_goes(path):
    model = Path(f"{path}.read")
    behind = model.read_bytes()
    with Ledger(path) as ledger:
        ledger.record(late_split())
        ledger.run(restate="late", despite="toy data")
    model.write_bytes(behind)
    seal_of(path)
    assert model.read_bytes() == behind
    sql(model, "update levels set divisor = 1")
    assert "table levels" in str(failure(path))


def test_verify_writes_nothing_even_with_no_read_model(path):
    Path(f"{path}.read").unlink()
    before = path.read_bytes()
    seal_of(path)
    assert list(path.parent.iterdir()) == [path] and path.read_bytes() == before


def test_other_commands_refuse_a_ledger_that_has_lost_an_event(path):
    sql(path, "delete from stored_events where rowid = ?", place_of(path, "dividend.1")[0])
    sql(path, "delete from stored_snapshots")
    with Ledger(path) as ledger:
        for command in (ledger.run, ledger.rebuild):
            with pytest.raises(LedgerError, match="damaged"):
                command()
