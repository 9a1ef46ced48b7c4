"""Forty-one nights of Nasdaq's screener, with the facts that really happened entered by hand.

The causes of those facts are model-labelled, from the files and general knowledge.
"""

import re

import pytest

from groundrules import Ledger

TRUE_FACTS = {
    # Honeywell's previous close falls from 212.89 to 200.58, which is a quarter of 49.24.
    "2025-10-30": {
        "kind": "spin_off",
        "security": "HON",
        "child": "SOLS",
        "new": 1,
        "held": 4,
        "price": 49.24,
    },
    "2025-11-03": {"kind": "spin_off", "security": "DD", "child": "Q", "new": 1, "held": 2, "price": 95},
    "2025-11-11": {"kind": "rename", "security": "FI", "ticker": "FISV"},
    "2025-11-17": {"kind": "split", "security": "NFLX", "new": 10, "held": 1},
    "2025-12-11": {"kind": "merger", "security": "K", "amount": 83.5},
    "2025-12-18": {"kind": "split", "security": "NOW", "new": 5, "held": 1},
    "2025-12-23": {"kind": "split", "security": "TPL", "new": 3, "held": 1},
}
NO_ORDINARY_SHARE = re.compile(r"\b(notes? due|preferred stock|debentures|warrants?)\b|%", re.IGNORECASE)


@pytest.fixture(scope="module")
def worked(shared_data):
    """The ledger after the last night, and each night's result."""
    folder, results = shared_data / "snapshots", []
    with Ledger(":memory:", by="test") as ledger:
        for path in sorted((folder / "days").iterdir()):
            day = path.name[:10]
            results.append(ledger.record(path, date=day, currency="USD"))
            if len(results) == 1:
                ledger.launch(
                    folder / "us-500.toml", on=day, despite="each class has its company's whole cap"
                )
                continue
            if day in TRUE_FACTS:
                ledger.event(**TRUE_FACTS[day], effective=day)
            if day == "2025-11-03":
                ledger.cancel("DXCM-shares-snapshot-2025-11-03", reason="the vendor's error")
            assert ledger.publish(despite="the findings are tested elsewhere").holds == []
        yield ledger, results


def constituents(ledger, day):
    return {row.security: row for row in ledger.show("us-500", at=day).constituents}


def test_every_night_is_recorded_and_none_is_said_to_touch_a_published_day(worked):
    ledger, results = worked
    assert [result.changed for result in results] == [True] * 41
    assert not any("are published" in warning for result in results for warning in result.warnings)
    ledger.verify()


@pytest.mark.parametrize("day", ["2025-10-27", "2025-11-28", "2025-12-24"])
def test_no_note_or_preferred_share_is_a_constituent_and_fiserv_is_held_once(worked, day):
    held = constituents(worked[0], day)
    assert len(held) == 500
    assert [row.name for row in held.values() if NO_ORDINARY_SHARE.search(row.name or "")] == []
    assert [name for name, row in held.items() if "Fiserv" in (row.name or "")] == ["FI"]


@pytest.mark.parametrize(
    ("security", "before", "day", "factor"),
    [
        ("NFLX", "2025-11-14", "2025-11-17", 10),
        ("NOW", "2025-12-17", "2025-12-18", 5),
        ("TPL", "2025-12-22", "2025-12-23", 3),
    ],
)
def test_a_split_multiplies_its_count_once(worked, security, before, day, factor):
    old, new, last = (constituents(worked[0], each)[security].shares for each in (before, day, "2025-12-24"))
    assert new == old * factor
    assert last == pytest.approx(new, rel=0.005)
    assert [
        each.kind for each in worked[0].check() if each.security == security and "shares" in each.kind
    ] == []


def test_a_cancelled_count_stays_cancelled_so_dexcom_keeps_its_seat(worked):
    held = constituents(worked[0], "2025-12-24")
    assert held["DXCM"].shares == pytest.approx(392_155_265, rel=0.01)
    assert "K" not in held
