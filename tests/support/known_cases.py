"""Runs a market with known answers, and lists where groundrules differs from them."""

import csv
import gzip
import math
import tomllib

from groundrules.domain.rulebook.editions import NEWEST
from support.unchecked_ledger import UncheckedLedger

_FIGURES = ("constituents", "level", "total_return", "divisor")


def calculate(folder, db=":memory:"):
    case = tomllib.loads((folder / "case.toml").read_text())
    ledger = UncheckedLedger(db, by="test")
    ledger.record(
        *sorted(path for pattern in case.get("inputs", ["*.csv*"]) for path in folder.glob(pattern))
    )
    for rulebook in case["rulebooks"]:
        rules = folder / rulebook if rulebook.endswith(".toml") else rulebook
        ledger.launch(rules, on=case["launch"], base=case.get("base"), edition=case.get("edition", NEWEST))
    ledger.run()
    return case, ledger


def expected(folder, case, pattern):
    for path in (folder / "expected").glob(pattern):
        with (gzip.open if path.suffix == ".gz" else open)(path, "rt", encoding="utf-8") as file:
            yield from (
                {"index": case["rulebooks"][0].removesuffix(".toml"), **row} for row in csv.DictReader(file)
            )


def differences(folder, case, ledger):
    published = {(str(row.date), row.index): row for row in ledger.levels()}
    wanted = [*expected(folder, case, "levels.*"), *expected(folder, case, "published.*")]
    assert wanted
    found = [
        (row["date"], row["index"], figure)
        for row in wanted
        for figure in _FIGURES
        if figure in row
        and not _agree(row[figure], getattr(published[row["date"], row["index"]], figure), case["tolerance"])
    ]
    if moves := {tuple(row[key] for key in _MOVE) for row in expected(folder, case, "changes.*")}:
        made = ledger.changes(members_only=True)
        found += moves ^ {tuple(str(getattr(row, key)) for key in _MOVE) for row in made}
    return sorted(found)


_MOVE = ("date", "index", "security", "change")


def _agree(text, figure, tolerance):
    if not text or figure is None:
        return not text and figure is None
    return math.isclose(float(text), figure, rel_tol=tolerance)
