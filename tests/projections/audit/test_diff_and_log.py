import csv
import io
import json

import pytest
from freezegun import freeze_time

from groundrules import Ledger
from groundrules.domain.errors import InputError, NotFoundError
from support.markets.audited_market import (
    DELETION,
    LAUNCH,
    LEVEL_WITHOUT_SPLIT,
    SPLIT,
    THURSDAY,
    TUESDAY,
    WEDNESDAY,
    WEDNESDAY_LEVEL,
    command,
    ladder,
    prices,
    three_lines,
    told,
)


@pytest.fixture
def restated(ledger):
    with freeze_time("2024-01-11T22:00Z"):
        three_lines(ledger, [DELETION])
    with freeze_time("2024-01-15T09:00Z"):
        ledger.record([SPLIT], by="late")
        ledger.run(restate="The split was missed", by="chief", despite="toy data")
    return ledger


def test_a_diff_across_time(restated):
    answer = restated.diff("all-cap", at=TUESDAY, to=WEDNESDAY)
    assert [(line.security, line.change) for line in answer.lines] == [
        ("CORK", "removed"),
        ("ACME", "price, shares"),
        ("BOLT", "weight"),
    ]
    assert (answer.lines[2].weight_before, answer.lines[2].weight_after) == pytest.approx(
        (66 / 221, 66 / 178)
    )
    assert answer.basis_points == pytest.approx((WEDNESDAY_LEVEL / 1105 - 1) * 1e4)
    assert restated.diff("all-cap", at=WEDNESDAY, to=TUESDAY).lines[0].change == "added"


def test_a_diff_across_what_was_known(restated):
    answer = restated.diff("all-cap", at=WEDNESDAY, known_at="2024-01-12")
    assert (answer.before.level, answer.after.level) == pytest.approx((LEVEL_WITHOUT_SPLIT, WEDNESDAY_LEVEL))
    assert (answer.lines[0].shares_before, answer.lines[0].shares_after) == (1000, 2000)
    assert 'chief restated the days from 2024-01-10: "The split was missed"' in told(answer)
    backwards = restated.diff("all-cap", at=WEDNESDAY, to_known_at="2024-01-12")
    assert (backwards.before, backwards.after) == (answer.after, answer.before)
    assert restated.diff("all-cap", at=TUESDAY, known_at="2024-01-12").lines == []


def test_a_diff_with_no_second_time_ends_at_the_latest_close(restated):
    sides = [restated.diff("all-cap", at=at) for at in (LAUNCH, None)]
    assert [(str(d.before.date), str(d.after.date)) for d in sides] == [
        (LAUNCH, THURSDAY),
        (WEDNESDAY, THURSDAY),
    ]


def test_the_log_has_every_event_and_its_pages_join_up(restated):
    whole = restated.log()
    assert [row.position for row in whole] == list(range(1, restated.position + 1))
    assert all(row.content for row in whole)
    pages, before = [], None
    while page := restated.log(limit=7, before=before):
        pages, before = [*page, *pages], page[0].position
    assert pages == whole


def test_the_log_is_filtered(restated):
    def kinds(**filters):
        return [row.kind for row in restated.log(**filters)]

    assert kinds(by="late") == ["split", "entry"]
    # Its price halved before the split was on record, and that day was published despite the finding.
    acme = ["security", "constituent_added", "published_in_doubt", "split", "holdings_adjusted"]
    assert kinds(security="ACME") == acme
    assert kinds(security="ACME", start=TUESDAY, end=WEDNESDAY, index="all-cap") == ["holdings_adjusted"]
    assert kinds(recorded_from="2024-01-15", limit=2) == ["day_closed", "bulletin"]
    assert kinds(recorded_from="2024-01-15T09:00:01Z") == []
    assert [(row.by, row.content) for row in restated.log(kind="restated")] == [
        ("chief", "The split was missed")
    ]


def test_the_log_shows_what_was_superseded_but_not_before_it_was(restated):
    (restatement,) = restated.log(kind="restated")
    closes = {"kind": "day_closed", "start": WEDNESDAY, "end": WEDNESDAY}
    assert [row.superseded_at for row in restated.log(**closes)] == [restatement.position, None]
    assert [row.superseded_at for row in restated.log(**closes, known_at="2024-01-12")] == [None]
    restated.cancel("acme-split", reason="Called off")
    (split,), (withdrawal,) = restated.log(kind="split"), restated.log(kind="withdrawal", security="ACME")
    assert (split.superseded_at, withdrawal.id, withdrawal.content) == (
        withdrawal.position,
        "acme-split",
        "Called off",
    )


def test_the_log_of_one_price(restated):
    restated.record(prices({TUESDAY: {"BOLT": 22.5}}), correct="A slip", by="desk")
    restated.cancel(f"price:BOLT:{TUESDAY}", reason="It did not trade", by="chief")
    rows = restated.log(kind="prices", security="BOLT", start=TUESDAY, end=TUESDAY)
    assert [(row.by, row.content) for row in rows] == [
        ("feed", "BOLT 22.0"),
        ("desk", "BOLT 22.5"),
        ("chief", "BOLT withdrawn"),
    ]
    assert len(restated.log(kind="prices", security="CORK")) == 2


def test_a_group_shares_its_series_days_but_not_its_adjustments(ledger):
    ladder(ledger, "cnbc-300")
    added = ledger.log(index="cnbc-300.1010", kind="constituent_added")
    assert [row.index for row in added] == ["cnbc-300.1010"] * 14
    assert (
        ledger.log(index="cnbc-300.1010", kind="day_closed", limit=1)[0].content == "cnbc-300.1010 5000.0000"
    )


def test_a_mistyped_filter_is_refused_rather_than_empty(restated):
    with pytest.raises(InputError, match="Did you mean 'split'"):
        restated.log(kind="splits")
    with pytest.raises(NotFoundError, match="Did you mean 'ACME'"):
        restated.log(security="ACNE")
    with pytest.raises(NotFoundError, match="Did you mean 'all-cap'"):
        restated.log(index="allcap")


def test_each_command_in_each_format(tmp_path):
    db = tmp_path / "ledger.db"
    with Ledger(db) as ledger:
        position = ladder(ledger, events=[DELETION | {"security": "C002"}]).position
    for arguments, words in (
        (["explain", "global-100", "--at", WEDNESDAY], "C002"),
        (["explain", "global-100", "C002"], "C002 left on 2024-01-10"),
        (["diff", "global-100", "--at", TUESDAY], "removed"),
        (["log"], "day_closed"),
        (["export", "global-100", "--out", tmp_path / "out"], "recompute.xlsx"),
    ):
        done = {form: command(db, *arguments, "--format", form) for form in ("table", "csv", "json")}
        assert all(result.exit_code == 0 and words in result.stdout for result in done.values())
        assert json.loads(done["json"].stdout)
        assert len({len(row) for row in csv.reader(io.StringIO(done["csv"].stdout))}) == 1
    table = command(db, "log")
    assert len(table.stdout.splitlines()) == 41
    assert f"--before {position - 39}" in table.stderr
    assert len(command(db, "log", "--format", "csv").stdout.splitlines()) == position + 1
    assert command(db, "explain", "global-100", "NOPE").exit_code == 1
