"""What is spilled to disk, and read a window at a time, is recorded as if it had been in memory."""

import random
import tempfile

import pytest

from groundrules import InputError, Ledger, LedgerError
from groundrules.application.calculation.inputs import Inputs
from groundrules.application.journal import quote_tables
from groundrules.application.recording import record
from groundrules.projections.read_model import projector
from groundrules.storage import draft
from support.markets.wild_markets import DAYS

TICKERS = [f"S{number}" for number in range(7)]
SECURITIES = [{"security": name, "currency": "USD", "country": "US", "shares": 1000} for name in TICKERS]
ROWS = [
    {"date": day, "security": name, "price": 50 + n + d / 8, "volume": 100 * d}
    for d, day in enumerate(DAYS)
    for n, name in enumerate(TICKERS)
]


@pytest.fixture(autouse=True)
def _little_memory(monkeypatch):
    monkeypatch.setattr(quote_tables, "_BYTES_IN_MEMORY", 300)
    monkeypatch.setattr(quote_tables, "_ROWS_PER_WINDOW", 30)
    monkeypatch.setattr(draft, "_MAX_CLOSES_BYTES_IN_MEMORY", 300)
    monkeypatch.setattr(projector, "_ROWS_PER_WRITE", 10)


def shuffled_tables(size):
    rows = random.Random(size).sample(ROWS, len(ROWS))
    return [rows[start : start + size] for start in range(0, len(rows), size)]


@pytest.mark.parametrize("size", [11, 45, 1000])
def test_rows_in_any_order_and_any_number_of_tables_are_all_recorded(tmp_path, size):
    with Ledger(tmp_path / "ledger.db") as ledger:
        ledger.record(SECURITIES, *shuffled_tables(size), ROWS[:9])
        inputs = Inputs(ledger._model().store)
        stored = [
            {"date": day, "security": inputs.tickers[number], "price": price, "volume": volume}
            for day in DAYS
            for closes in inputs.day(day).closes
            for number, price, volume in zip(*closes[1:4], strict=True)
        ]
        assert stored == ROWS
        assert not ledger.record(ROWS).changed
        ledger.verify()


def test_a_conflict_in_the_last_window_names_both_rows_and_records_nothing(ledger):
    with pytest.raises(
        InputError, match=f"table 3, row 2.* another price or volume in table 1, row {len(ROWS)}"
    ):
        ledger.record(ROWS, ROWS[:3], [ROWS[0], ROWS[-1] | {"price": 1}])
    assert ledger.position == 0


def test_a_temporary_folder_that_cannot_be_written_is_named(ledger, monkeypatch, tmp_path):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "missing"))
    with pytest.raises(LedgerError, match=r"Nothing was recorded.*TMPDIR"):
        ledger.record(ROWS)


def test_a_read_model_made_in_bulk_has_all_its_indexes(tmp_path):
    facts = [
        {"id": f"D{n}", "kind": "dividend", "security": "S1", "effective": d, "amount": 0.1}
        for n, d in enumerate(DAYS)
    ]
    with Ledger(tmp_path / "ledger.db") as ledger:
        ledger.record(SECURITIES[:2])
        query = "select name, sql from sqlite_master where type = 'index' order by 1"
        indexes = ledger._known().query(query)
        ledger.record(ROWS, facts)
        ledger.cancel("D3", reason="a slip")
        ledger.launch("all-cap", on=DAYS[0])
        ledger.run(despite="a dividend every day")
        ledger.rebuild()
        assert ledger._known().query(query) == indexes
        assert len(ledger._known().facts()) == len(DAYS) - 1
        ledger.verify()


@pytest.mark.parametrize("worker_starts", [True, False])
def test_a_long_load_is_checked_and_followed_with_or_without_a_worker(tmp_path, monkeypatch, worker_starts):
    monkeypatch.setattr(record, "_EVENTS_WORTH_A_WORKER", 10)
    monkeypatch.setattr("groundrules.adapters.databases.workers.usable_cores", lambda: 2)
    if not worker_starts:
        monkeypatch.setattr("sys.executable", str(tmp_path / "missing"))
    with Ledger(tmp_path / "ledger.db") as ledger:
        result = ledger.record(SECURITIES, [*ROWS[:-1], ROWS[-1] | {"price": 6000}])
        assert any(warning.startswith(f"S6 on {DAYS[-1]}") for warning in result.warnings)
        assert result.position == ledger.verify().position
