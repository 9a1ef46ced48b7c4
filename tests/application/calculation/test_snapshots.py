"""The catalogue of snapshots keeps a day's work, and `check`, from growing with the ledger's age."""

from datetime import date

import pytest

from groundrules import Ledger
from groundrules.application.calculation.replay import Replay
from groundrules.domain import index_days
from groundrules.storage.store import Store
from support.markets.operating_market import PRICES, securities
from support.upkeep_support import sql

# They cross a new year, at which the saved doubts start a new part.
DAYS = list(index_days.index_days(date(2024, 11, 18), date(2025, 2, 28)))


def closes(number):
    wobble = 1 + 0.01 * (number % 3 - 1)
    return [
        {"date": DAYS[number], "security": name, "price": price * wobble} for name, price in PRICES.items()
    ]


def work(ledger, number):
    """Record a day, correct one of yesterday's closes, and publish."""
    ledger.record(closes(number))
    first = closes(number - 1)[0]
    ledger.record([first | {"price": first["price"] + 0.01}], correct="sent again")
    ledger.run(restate="a close was corrected", despite="toy data")


@pytest.fixture
def desk(tmp_path):
    with Ledger(tmp_path / "ledger.db", by="desk") as ledger:
        ledger.record(securities(), closes(0))
        ledger.launch("all-cap", on=DAYS[0], despite="toy data")
        yield ledger


def test_correcting_yesterday_each_day_replays_and_reads_only_the_last_days(desk, monkeypatch):
    for number in range(1, 60):
        work(desk, number)
    replayed, entries, close, read = [], [], Replay.close, Store.read

    def noting_entries(store, stream, **bounds):
        envelopes = read(store, stream, **bounds)
        entries.extend(each.originator_version for each in envelopes if stream == "journal")
        return envelopes

    monkeypatch.setattr(Replay, "close", lambda replay: replayed.append(replay.next_day) or close(replay))
    monkeypatch.setattr(Store, "read", noting_entries)
    work(desk, 60)
    # A snapshot is at most ten days behind, and each day has two entries.
    assert min(replayed) >= DAYS[49]
    assert min(entries) >= max(entries) - 2 * 12


def test_check_finds_the_same_with_its_snapshots_as_without(desk, tmp_path):
    for number in range(1, 50):
        rows = closes(number)
        if number in (7, 24, 36):
            rows[1]["price"] *= 100
        desk.record(rows)
    with_them = desk.check()
    assert {DAYS[7], DAYS[24], DAYS[36]} <= {finding.date for finding in with_them}
    assert desk.check(start=DAYS[20]) == [finding for finding in with_them if finding.date >= DAYS[20]]
    sql(tmp_path / "ledger.db", "delete from stored_snapshots")
    assert desk.check() == with_them
