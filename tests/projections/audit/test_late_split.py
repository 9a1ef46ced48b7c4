"""Nvidia's 10-for-1 split of 2024, withheld from a real market and then recorded late."""

import csv
import gzip
import tomllib

import pytest
from freezegun import freeze_time

from groundrules.application.publishing.restatement import RestatementNeededError
from support.markets.audited_market import told

INDEX, EX_DATE = "global-100", "2024-06-10"


def read(path):
    with (gzip.open if path.suffix == ".gz" else open)(path, "rt", newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_a_withheld_split_is_restated_and_explained(ledger, shared_data):
    market = shared_data / "us-2021-2024"
    case, events = tomllib.loads((market / "case.toml").read_text()), read(market / "events.csv")
    (split,) = (e for e in events if (e["kind"], e["security"], e["effective"]) == ("split", "NVDA", EX_DATE))
    tables = (market / name for name in ("securities.csv", "prices.csv.gz", "fx.csv"))
    ledger.record(*tables, [event for event in events if event is not split], by="feed")
    ledger.launch(INDEX, on=case["launch"])
    ledger.run(despite="toy data")
    first_published, wrong = ledger.position, ledger.explain(INDEX, at=EX_DATE)
    nvidia = wrong.contributions[0]
    assert (nvidia.security, nvidia.price_to / nvidia.price_from) == ("NVDA", pytest.approx(0.1, rel=0.05))

    with freeze_time("2090-01-02T09:00Z"):
        ledger.record([split], by="the actions desk")
    with pytest.raises(RestatementNeededError, match=f"{INDEX}: from {EX_DATE}"):
        ledger.run(despite="toy data")
    with freeze_time("2090-01-02T11:00Z"):
        ledger.run(restate="The vendor left the split out", by="the head of operations", despite="toy data")

    expected = {
        row["date"]: row for row in read(market / "expected" / "levels.csv.gz") if row["index"] == INDEX
    }
    levels = {str(row.date): row for row in ledger.levels(INDEX)}
    assert EX_DATE in expected
    for day, row in expected.items():
        figures = float(row["level"]), float(row["total_return"])
        assert (levels[day].level, levels[day].total_return) == pytest.approx(figures, rel=case["tolerance"])

    right = float(expected[EX_DATE]["level"])
    for security in ("NVDA", None):
        story = told(ledger.explain(INDEX, security, at=EX_DATE))
        for words in (
            f"the 10-for-1 split of NVDA, effective {EX_DATE}",
            "recorded by the actions desk on 2090-01-02 09:00:00 UTC",
            "restated by the head of operations on 2090-01-02 11:00:00 UTC",
            "The vendor left the split out",
            f"published as {wrong.level:,.4f}, and became {right:,.4f}",
            "add known_at=",
        ):
            assert words in story
    assert f"had been {nvidia.total:+,.4f} from NVDA" in told(ledger.explain(INDEX, at=EX_DATE))
    assert ledger.explain(INDEX, at=EX_DATE, known_at=first_published) == wrong
    assert not ledger.explain(INDEX, "NVDA", at="2024-06-07").restatements
