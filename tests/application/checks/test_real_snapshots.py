"""Forty-one real nights of a vendor's list, worked by an operator who follows each complete cure."""

from groundrules.application.checks.evidence.cures import is_complete
from support.following_cures import follow

# What happened, by the data's own notes: the day that each holds, and the terms of its cure.
REAL = {
    ("2025-10-30", "HON"): {"kind": "spin_off", "child": "SOLS", "new": 1, "held": 4},
    ("2025-10-31", ""): {},
    ("2025-11-03", "DD"): {"kind": "spin_off", "child": "Q", "new": 1, "held": 2},
    # The count in the list of 7 November takes effect on the next index day.
    ("2025-11-10", "IBKR"): {},
    ("2025-11-11", "FI"): {"kind": "rename", "ticker": "FISV"},
    ("2025-11-17", "NFLX"): {"kind": "split", "new": 10, "held": 1},
    ("2025-11-28", "DXCM"): {"event_id": "DXCM-shares-snapshot-2025-11-03"},
    ("2025-12-11", "K"): {},
    ("2025-12-18", "NOW"): {"kind": "split", "new": 5, "held": 1},
    ("2025-12-23", "TPL"): {"kind": "split", "new": 3, "held": 1},
}


def test_each_real_action_holds_its_own_day_and_few_other_days_are_held(ledger, shared_data):
    held = {}
    for number, path in enumerate(sorted((shared_data / "snapshots" / "days").iterdir())):
        ledger.record(path, date=path.name[:10], currency="USD")
        if not number:
            ledger.launch(shared_data / "snapshots" / "us-500.toml", on=path.name[:10])
        while holds := ledger.publish(restate="A cure was followed.").holds:
            for hold in holds:
                assert (str(hold.date), hold.security) not in held or hold.finding.kind == "shares-undo-split"
                cure = held.setdefault((str(hold.date), hold.security), hold.finding.cures[0])
                if is_complete(cure):
                    follow(ledger, hold.finding.cures[0])
                else:
                    ledger.acknowledge(hold.id, reason="It needs a figure that the files lack.")
    for key, terms in REAL.items():
        assert terms.items() <= held[key].arguments.items()
    assert len({day for day, _ in held} - {day for day, _ in REAL}) <= 4
    constituents = {row.security for row in ledger.show("us-500").constituents}
    assert ({"DXCM", "FI"} <= constituents, "FISV" in constituents) == (True, False)
