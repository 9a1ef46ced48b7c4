"""A holiday of an index's calendar has no files, and the sessions on either side tell of it."""

from datetime import UTC, datetime

import pytest

from groundrules.adapters.export.subscribers import download
from groundrules.adapters.rulebooks.loading import rulebook_from
from support.markets.delivering import LAST, table
from support.markets.operating_market import DAYS, fact, prices, securities


@pytest.fixture
def before_a_holiday(ledger):
    """Day 10, a Monday, is a holiday on which AAA splits."""
    keys = {"extends": "all-cap", "id": "us", "calendar": "US", "real_time": {"every_seconds": 15}}
    closure = {"kind": "market_closure", "country": "US", "effective": DAYS[10]}
    ledger.record(securities(), prices(days=range(10)), [closure, fact("split", on=10, new=2, held=1)])
    ledger.launch(rulebook_from(keys, "test"), on=DAYS[0])
    return ledger


def after_the_split(ledger):
    ledger.record(prices(lambda name, _: 0.5 if name == "AAA" else 1, days=[11]))


def test_a_holiday_has_no_files_and_the_sessions_on_either_side_tell_of_its_changes(
    before_a_holiday, tmp_path
):
    ledger = before_a_holiday
    ledger.publish(out=tmp_path)
    assert {row["date"] for row in table(tmp_path / f"open-us-{LAST}.csv")} == {str(DAYS[11])}
    assert [row["date"] for row in table(tmp_path / f"tracker-us-{LAST}.csv")] == [str(DAYS[10])]
    after_the_split(ledger)
    assert ledger.publish(out=tmp_path).holds == []
    assert not list(tmp_path.glob(f"*{DAYS[10]}*"))
    (row,) = table(tmp_path / f"notice-us-{DAYS[11]}.csv")
    assert (row["status"], row["effective"], row["change"]) == ("applied", str(DAYS[10]), "split")
    (row,) = table(tmp_path / f"valuation-us-{DAYS[11]}.csv")
    assert float(row["previous_level"]) == ledger.levels(start=LAST)[0].level


def test_real_time_passes_over_a_holiday(before_a_holiday):
    ledger = before_a_holiday
    ledger.publish()
    noon = datetime(DAYS[11].year, DAYS[11].month, DAYS[11].day, 12, tzinfo=UTC)
    assert {value.time.date() for value in ledger.live([(noon, "AAA", 50)], replay=True).values} == {DAYS[11]}
    assert ledger.publish().holds == []
    ledger.verify()
    after_the_split(ledger)
    assert (ledger.publish().holds, ledger.levels()[-1].date) == ([], DAYS[11])
    ledger.verify()


def test_a_publication_that_ends_on_a_holiday_gives_the_last_sessions_level(before_a_holiday):
    ledger = before_a_holiday
    ledger.record(prices(lambda name, _: 0.5 if name == "AAA" else 1, days=[10]))
    (row,) = ledger.publish(despite="closes on a holiday").outcomes
    *_, before, last = ledger.levels()
    assert (row.through, row.level, row.change) == (LAST, last.level, last.level / before.level - 1)


def test_after_a_holiday_the_audit_pack_tells_the_move_as_explain_does(before_a_holiday, tmp_path):
    ledger = before_a_holiday
    after_the_split(ledger)
    ledger.publish()
    ledger.export("us", out=tmp_path)
    pack = tmp_path / f"audit-us-{DAYS[11]}"
    assert (pack / "explanation.txt").read_text().splitlines() == list(ledger.explain("us").sentences)
    assert f"{DAYS[10]}, which was no session" in (pack / "README.txt").read_text()


def test_a_correction_tells_of_no_close_of_a_holiday(before_a_holiday, tmp_path):
    ledger = before_a_holiday
    ledger.publish(out=tmp_path)
    noon = datetime(DAYS[11].year, DAYS[11].month, DAYS[11].day, 12, tzinfo=UTC)
    ledger.live([(noon, "AAA", 50)], replay=True)
    ledger.record([fact("special_dividend", on=9, security="BBB", amount=0.5)])
    after_the_split(ledger)
    assert ledger.publish(forward="late", out=tmp_path).holds == []
    told = "".join(path.read_text() for path in tmp_path.glob("*-forward-correction.txt"))
    assert f"Today's move includes a correction. The close of {LAST} stands" in told
    assert str(DAYS[10]) not in told


def test_nobody_waits_for_the_closes_of_a_holiday(before_a_holiday):
    assert before_a_holiday.publish(through=DAYS[10]).holds == []
    assert [hold.kind for hold in before_a_holiday.publish(through=DAYS[11]).holds] == ["gap"]


def test_a_holiday_that_real_time_closes_changes_no_file_until_a_publication(before_a_holiday, tmp_path):
    ledger = before_a_holiday
    ledger.publish(out=tmp_path)
    first = download(ledger._known(), "us")
    ledger.record([fact("special_dividend", on=12, amount=0.5)])
    noon = datetime(DAYS[11].year, DAYS[11].month, DAYS[11].day, 12, tzinfo=UTC)
    ledger.live([(noon, "AAA", 50)], replay=True)
    second = download(ledger._known(), "us")
    assert (second.files, list(second.caveats)) == (first.files, ["OUTDATED-us.txt"])
    ledger.publish()
    after_the_split(ledger)
    assert ledger.publish(out=tmp_path).holds == []
    revised = download(ledger._known(), "us", LAST).files
    assert revised != first.files
    assert all((tmp_path / name).read_bytes() == file.content for name, file in revised.items())
