import csv
import json
from hashlib import sha256
from pathlib import Path

import openpyxl
import pytest

from groundrules.domain.errors import InputError
from support.files.spreadsheet import calculate, summary
from support.markets.audited_market import (
    CLOSES,
    DELETION,
    DIVISOR,
    LAUNCH,
    SECURITIES,
    SPLIT,
    THURSDAY,
    TUESDAY,
    WEDNESDAY,
    WEDNESDAY_LEVEL,
    files_in,
    ladder,
    prices,
    three_lines,
    told,
)


@pytest.fixture(autouse=True)
def _lenient(ledger):
    """These markets are full of findings. test_ways_out.py has the gate."""
    ledger.controls(hold_bp=1e6, reason="toy data")


def rows(folder, pattern):
    (path,) = folder.rglob(pattern)
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def level_sheet(book):
    return summary(book, "Level")


def open_workbook(folder):
    return openpyxl.load_workbook(next(folder.rglob("*.xlsx")))


@pytest.mark.parametrize(
    ("at", "level"), [(TUESDAY, 1105), (f"{WEDNESDAY}T12:00Z", 1005), (WEDNESDAY, WEDNESDAY_LEVEL)]
)
def test_the_workbooks_own_formulas_recompute_the_level(ledger, tmp_path, at, level):
    three_lines(ledger).export("all-cap", at=at, out=tmp_path)
    book = open_workbook(tmp_path)
    assert level_sheet(book)["Recomputed level"] == pytest.approx(level, rel=1e-14)
    assert level_sheet(book)["Agrees"] == "yes"
    weights = [calculate(book, "Constituents", cell.coordinate) for cell in book["Constituents"]["J"][1:]]
    assert sum(weights) == pytest.approx(1)
    for column in "DEFGH":
        changed = open_workbook(tmp_path)
        changed["Constituents"][f"{column}2"].value *= 1.000001
        assert level_sheet(changed)["Agrees"] == "NO"


def test_an_empty_index_is_exported(ledger, tmp_path):
    three_lines(ledger, [DELETION | {"id": name, "security": name, "price": None} for name in CLOSES[LAUNCH]])
    ledger.export("all-cap", out=tmp_path)
    assert level_sheet(open_workbook(tmp_path))["Recomputed level"] == 1105
    assert rows(tmp_path, "constituents-*") == []


def test_the_subscribers_files(ledger, tmp_path):
    secret = {
        "id": "secret",
        "kind": "dividend",
        "security": "BOLT",
        "amount": 1,
        "effective": "2024-01-15",
        "announced": THURSDAY,
    }
    public = secret | {"id": "public", "effective": "2024-03-01", "announced": TUESDAY}
    three_lines(ledger, [SPLIT, DELETION, secret, public]).export("all-cap", at=WEDNESDAY, out=tmp_path)
    (valuation,) = rows(tmp_path, "valuation-all-cap-2024-01-10.csv")
    figures = [float(valuation[name]) for name in ("level", "previous_level", "divisor", "market_value")]
    assert figures == pytest.approx([WEDNESDAY_LEVEL, 1105, DIVISOR, 178_000])
    lines = rows(tmp_path, "constituents-*")
    assert [(row["security"], float(row["market_value"])) for row in lines] == [
        ("ACME", 112_000),
        ("BOLT", 66_000),
    ]
    assert [(row["status"], row["change"], row["cause"]) for row in rows(tmp_path, "notice-*.csv")] == [
        ("applied", "revalued", "cork-fails"),
        ("applied", "split", "acme-split"),
        ("applied", "removed", "cork-fails"),
        ("scheduled", "dividend", "public"),
    ]


def test_an_announced_review_is_in_the_notice_and_the_explanation(ledger, tmp_path):
    ladder(ledger).record(prices({"2024-03-11": {"C120": 100}}))
    ledger.run(despite="toy data")
    ledger.export("global-100", out=tmp_path, despite="toy data")
    assert [
        (row["status"], row["effective"], row["security"], row["change"])
        for row in rows(tmp_path, "notice-*.csv")
    ] == [
        ("announced", "2024-03-18", "C120", "joining"),
        ("announced", "2024-03-18", "C100", "leaving"),
    ]
    assert "has it leaving at the review effective 2024-03-18" in told(ledger.explain("global-100", "C100"))
    assert [row["unit"] for row in rows(tmp_path, "reviews.csv")][:2] == ["C001", "C002"]


def test_the_audit_pack(ledger, tmp_path):
    exception = {
        "kind": "exception",
        "action": "exclude",
        "security": "BOLT",
        "index": "all-cap",
        "effective": THURSDAY,
    }
    three_lines(
        ledger,
        [SPLIT | {"new": 3}, DELETION, exception | {"reason": "Sanctions", "approved_by": "the board"}],
    )
    ledger.record([SPLIT], prices({THURSDAY: {"ACME": 58}}), correct="Slips", by="checker")
    ledger.run(restate="Two slips", by="chief", despite="toy data")
    done = ledger.export("all-cap", out=tmp_path)

    def cells(name, *columns):
        return [tuple(row[column] for column in columns) for row in rows(tmp_path, name)]

    assert cells("facts.csv", "terms", "recorded_by", "withdrawn_for")[:2] == [
        ("new 3, held 1", "desk", "corrected: Slips"),
        ("new 2, held 1", "checker", ""),
    ]
    assert cells("prices.csv", "security", "price", "status")[2:4] == [
        ("ACME", "57.0", "superseded"),
        ("ACME", "58.0", "stands"),
    ]
    assert cells("exceptions.csv", "reason", "approved_by", "recorded_by") == [
        ("Sanctions", "the board", "desk")
    ]
    assert cells("exceptions.csv", "reference") == [("",)]
    assert cells("restatements.csv", "first_day", "reason", "recorded_by") == [
        (WEDNESDAY, "Two slips", "chief")
    ]
    assert [day for day, ended in cells("levels.csv", "date", "superseded_at") if ended] == [
        WEDNESDAY,
        THURSDAY,
    ]
    assert cells("decisions.csv", "security", "change") == [(c.security, c.change) for c in ledger.changes()]
    assert json.loads(next(tmp_path.rglob("rulebook.json")).read_text())["parent"]["id"] == "geis-2023"
    assert (
        next(tmp_path.rglob("seal.txt")).read_text().strip()
        == done.seal
        == ledger.verify(seal=done.seal).seal
    )
    sums = dict(
        line.split("  ")[::-1] for line in next(tmp_path.rglob("SHA256SUMS")).read_text().splitlines()
    )
    assert sums == {
        name: sha256(data).hexdigest() for name, data in files_in(tmp_path).items() if "SHA256" not in name
    }


def test_a_tax_rate_that_was_corrected_is_marked(ledger, tmp_path):
    three_lines(ledger).record([{"country": "US", "withholding": 0.3}])
    ledger.record([{"country": "US", "withholding": 0.15}], correct="A treaty")
    ledger.export("all-cap", out=tmp_path)
    marks = [(row["withholding"], bool(row["superseded_at"])) for row in rows(tmp_path, "withholding.csv")]
    assert marks == [("0.3", True), ("0.15", False)]


def test_the_rates_behind_a_close_are_there_however_old(ledger, tmp_path):
    three_lines(ledger).export("all-cap", at=THURSDAY, out=tmp_path)
    assert [(row["date"], row["pair"], row["rate"]) for row in rows(tmp_path, "rates.csv")] == [
        (TUESDAY, "EUR/USD", "1.5")
    ]


@pytest.mark.parametrize("text", ["=1+1", "+1+1", "-1+1", "@SUM(1)", "{=1+1}"])
def test_text_never_becomes_a_formula(ledger, tmp_path, text):
    three_lines(ledger, [DELETION], [SECURITIES[0] | {"name": text}, *SECURITIES[1:]])
    ledger.record([SPLIT | {"id": text}], by=text)
    ledger.run(restate=text, by=text, despite="toy data")
    ledger.export("all-cap", at=WEDNESDAY, out=tmp_path)
    name = open_workbook(tmp_path)["Constituents"]["B2"]
    assert (name.data_type, name.value) == ("s", text)
    cells = [
        cell for path in tmp_path.rglob("*.csv") for row in rows(tmp_path, path.name) for cell in row.values()
    ]
    mentions = [cell for cell in cells if text in cell]
    assert len(mentions) > 5
    assert not any(cell.startswith(("=", "+", "-", "@")) for cell in mentions)


def test_a_folder_takes_several_exports_and_none_is_overwritten(ledger, tmp_path):
    three_lines(ledger)
    for day in (TUESDAY, WEDNESDAY, TUESDAY):
        ledger.export("all-cap", at=day, out=tmp_path)
    # For each day: five tables, a notice in words and the audit pack.
    assert len(list(tmp_path.iterdir())) == 14
    kept = files_in(tmp_path)
    ledger.cancel("acme-split", reason="Called off")
    ledger.run(restate="No split", despite="toy data")
    with pytest.raises(InputError, match="nothing is overwritten"):
        ledger.export("all-cap", at=WEDNESDAY, out=tmp_path)
    with pytest.raises(InputError, match="is a file"):
        ledger.export("all-cap", out=next(tmp_path.glob("*.csv")))
    assert files_in(tmp_path) == kept


@pytest.mark.parametrize(
    ("folder", "failing"), [("new/deep", "write_bytes"), (".", "write_bytes"), (".", "rename")]
)
def test_a_failed_export_leaves_nothing(ledger, tmp_path, monkeypatch, folder, failing):
    three_lines(ledger)
    real, calls = getattr(Path, failing), []

    def fail_the_third(*arguments):
        calls.append(arguments)
        if len(calls) == 3:
            raise OSError(28, "No space left on device")
        return real(*arguments)

    monkeypatch.setattr(Path, failing, fail_the_third)
    with pytest.raises(InputError, match="No space left"):
        ledger.export("all-cap", out=tmp_path / folder)
    assert list(tmp_path.iterdir()) == []
