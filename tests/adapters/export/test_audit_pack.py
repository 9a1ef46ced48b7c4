"""The pack stands alone: `recalculate` follows its README, with nothing but the files and arithmetic."""

import csv
import math
import re
import shlex

import openpyxl
import pytest

from groundrules import Ledger
from support.files.spreadsheet import summary
from support.markets.audited_market import (
    DELETION,
    DIVISOR,
    SPLIT,
    WEDNESDAY,
    WEDNESDAY_LEVEL,
    command,
    prices,
    three_lines,
)
from support.markets.wild_markets import DAYS, WildMarket

FIGURES = ("price", "rate", "shares", "investability", "capping")


def recalculate(pack):
    """The day's level and divisor, from the previous close, the steps and the day's prices."""

    def table(name):
        path = pack / f"{name}.csv"
        return list(csv.DictReader(path.read_text().splitlines())) if path.exists() else []

    def figures(row, suffix=""):
        return [float(row[name + suffix] or 0) for name in FIGURES]

    previous = table("holdings-corrected-close") or table("holdings-previous-close")
    lines, divisor = {row["security"]: figures(row) for row in previous}, float(previous[0]["divisor"])
    value = revalued = math.fsum(map(math.prod, lines.values()))
    for step in (step for step in table("divisor") if step["security"]):
        assert figures(step, "_before") == lines.get(step["security"], [0] * 5)
        lines[step["security"]] = figures(step, "_after")
        gain = math.prod(figures(step, "_after")) - math.prod(figures(step, "_before"))
        value, revalued = value + gain, revalued + gain * (step["change"] == "revalued")
    divisor = value / (revalued / divisor)
    held = {security: line for security, line in lines.items() if any(line)}
    assert held == {row["security"]: figures(row) for row in table("holdings-open")}
    closes = {row["security"]: figures(row)[:2] for row in table("holdings-close")}
    return math.fsum(math.prod(closes[name] + line[2:]) for name, line in held.items()) / divisor, divisor


def pack_of(ledger, folder, index="all-cap", at=None):
    done = ledger.export(index, at=at, out=folder)
    return folder / f"audit-{index}-{done.date}"


def test_an_exit_price_a_split_and_a_removal(ledger, tmp_path):
    pack = pack_of(three_lines(ledger), tmp_path, at=WEDNESDAY)
    assert recalculate(pack) == pytest.approx((WEDNESDAY_LEVEL, DIVISOR), rel=1e-14)
    sheet = summary(openpyxl.load_workbook(pack / "recompute.xlsx"), "Divisor")
    assert (sheet["Opening level"], sheet["Recomputed divisor"]) == pytest.approx((1005, DIVISOR), rel=1e-14)
    assert sheet["Agrees"] == "yes"


@pytest.mark.parametrize("cell", ["Previous!D2", "Steps!J2", "Steps!L3", "Steps!G4"])
def test_the_workbook_notices_a_changed_figure(ledger, tmp_path, cell):
    book = openpyxl.load_workbook(pack_of(three_lines(ledger), tmp_path, at=WEDNESDAY) / "recompute.xlsx")
    sheet, address = cell.split("!")
    book[sheet][address].value *= 1.0001
    assert summary(book, "Divisor")["Agrees"] == "NO"


def test_a_redenomination_and_then_a_rights_issue(ledger, tmp_path):
    bolt = {"security": "BOLT", "effective": "2024-01-12"}
    facts = [
        bolt | {"kind": "redenomination", "currency": "USD"},
        bolt | {"kind": "rights", "ratio": "1:2", "price": 30},
    ]
    three_lines(ledger).record(facts, prices({"2024-01-12": {"BOLT": 32}}))
    ledger.run(despite="toy data")
    # Thursday's 177,000 gains 1,000 new shares at USD 30, and closes at 114,000 + 3,000 × 32.
    divisor = DIVISOR * 207 / 177
    assert recalculate(pack_of(ledger, tmp_path)) == pytest.approx((210_000 / divisor, divisor), rel=1e-14)


def test_the_day_after_a_forward_correction(ledger, tmp_path):
    three_lines(ledger, [DELETION]).record([SPLIT], prices({"2024-01-12": {"ACME": 58}}))
    ledger.run(forward="It came late", despite="toy data")
    assert recalculate(pack_of(ledger, tmp_path)) == pytest.approx((179_000 / DIVISOR, DIVISOR), rel=1e-14)


def test_the_busiest_days_of_a_generated_market(tmp_path):
    with WildMarket(1).calculate() as ledger:
        for index in ("all-cap", "cnbc-300", "global-100", "global-sector.tech"):
            days = [row.date for row in ledger.changes(index, start=DAYS[4])]
            (published,) = ledger.levels(index, start=(day := max(days, key=days.count)), end=day)
            pack = pack_of(ledger, tmp_path, index, day)
            assert recalculate(pack) == pytest.approx((published.level, published.divisor), rel=1e-12)
            assert summary(openpyxl.load_workbook(pack / "recompute.xlsx"), "Divisor")["Agrees"] == "yes"


def test_what_the_explanation_suggests_can_be_typed(tmp_path):
    db = tmp_path / "ledger.db"
    with Ledger(db, by="test") as ledger:
        three_lines(ledger, [DELETION])
        payment = {"kind": "special_dividend", "security": "BOLT", "effective": WEDNESDAY}
        ledger.record([SPLIT, *(payment | {"id": f"P{n}", "amount": n / 100} for n in range(1, 9))])
        before = ledger.position
        ledger.run(restate="They came late", despite="toy data")
        ledger.record([{"effective": WEDNESDAY, "security": "ACME", "field": "unused", "value": 1}])
        ledger.export("all-cap", at=WEDNESDAY, out=tmp_path, despite="toy data")
    text = next(tmp_path.rglob("explanation.txt")).read_text()
    assert f"add --known-at {before}." in text
    commands = re.findall("groundrules (.*)", text)
    assert commands == [f"changes all-cap --from {WEDNESDAY} --to {WEDNESDAY}", "publish all-cap --dry-run"]
    assert [command(db, *shlex.split(each)).exit_code for each in commands] == [0, 0]
