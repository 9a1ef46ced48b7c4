"""The manual's recipe for a screen is enough: its class, pasted into one file of a copy of the source."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[2]
PROGRAM = """
from groundrules import Ledger

closes = {"2024-01-02": (5, 1.01, 0.5), "2024-01-03": (5, 0.99, 0.5), "2024-01-04": (5, 0.99, 0.5)}
with Ledger(":memory:") as ledger:
    ledger.record(
        [{"security": name, "currency": "USD", "country": "US", "shares": 1000} for name in "ABC"],
        [{"date": day, "security": s, "price": p} for day in closes for s, p in zip("ABC", closes[day])],
    )
    launch = ledger.launch("no-pennies.toml", on="2024-01-02", despite="invented closes")
    assert "priced under 1" in " ".join([launch.summary, *launch.warnings]), launch
    ledger.launch("all-cap", on="2024-01-02", despite="invented closes")
    ledger.run(despite="invented closes")
    (change,) = ledger.changes(start="2024-01-03")
    assert (change.index, change.security, change.change) == ("no-pennies", "B", "removed"), change
    assert (change.rule, change.cause) == ("3.9", "close-of-2024-01-03"), change
    for security, price in (("B", 0.99), ("C", 0.5)):
        words = " ".join(ledger.explain("no-pennies", security, at="2024-01-04").sentences)
        assert f"under clause 3.9: it closed at {price}, which is under 1" in words, words
        assert "exception" not in words, words
    ledger.verify()
"""


def test_the_class_is_all_that_it_takes(tmp_path):
    package = tmp_path / "source" / "groundrules"
    for layer in ("adapters", "application", "projections", "storage", "domain"):
        shutil.copytree(CHECKOUT / layer, package / layer)
    shutil.copy(CHECKOUT / "__init__.py", package)
    manual = (CHECKOUT / "docs" / "architecture.md").read_text()
    recipe = re.search(r"```text\n(class \w+\(Screen\).*?)```", manual, re.DOTALL)[1]
    with (package / "domain" / "seating" / "screens.py").open("a") as file:
        file.write(f"\n\n{recipe}")
    (tmp_path / "no-pennies.toml").write_text('[selection]\npolicy = "all"\n')
    done = subprocess.run(
        [sys.executable, "-c", PROGRAM],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(package.parent)},
        text=True,
        capture_output=True,
        check=False,
    )
    assert done.returncode == 0, done.stderr
