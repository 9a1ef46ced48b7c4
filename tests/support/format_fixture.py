"""Makes a small invented ledger that holds every type of event that this release writes in a new one.

    PYTHONPATH=tests python -m support.format_fixture FOLDER

Run it once for each new format. A ledger that is committed is never made again.
"""

import gzip
import json
import sqlite3
import sys
import tempfile
from contextlib import closing, suppress
from datetime import date
from pathlib import Path

from groundrules import GroundrulesError, Ledger
from groundrules.adapters.rulebooks.loading import rulebook_from
from groundrules.domain import index_days
from groundrules.projections.results.rows import plain

DAYS = list(index_days.index_days(date(2024, 2, 27), date(2024, 3, 19)))
INVENTED = "an invented market"
BOARD = {"reason": "for the fixture", "approved_by": "the board"}
FACTS = [
    (1, "dividend", "A", {"amount": 1}),
    (2, "split", "A", {"new": 2, "held": 1}),
    (3, "addition", "N", {"price": 100}),
    (3, "fast_entry", "O", {"price": 100}),
    (4, "special_dividend", "B", {"amount": 2}),
    (4, "capital_repayment", "C", {"amount": 2, "currency": "EUR"}),
    (5, "spin_off", "B", {"child": "K", "new": 1, "held": 2, "price": 10, "name": "Kay"}),
    (5, "rights", "C", {"new": 1, "held": 4, "price": 80}),
    (6, "buyback", "D", {"fraction": 0.1, "price": 100}),
    (6, "bonus", "E", {"new": 1, "held": 10}),
    (7, "merger", "F", {"acquirer": "B", "new": 1, "held": 1}),
    (7, "conversion", "G", {"acquirer": "C", "new": 1, "held": 1}),
    (8, "share_change", "D", {"shares": 9_000_000}),
    (8, "free_float_change", "E", {"free_float": 0.4}),
    (8, "weighting_change", "H", {"investability": 0.5}),
    (9, "reclassification", "H", {"icb": "3010", "icb_legacy": "8300", "gcs": "81"}),
    (9, "suspension", "I", {}),
    (11, "resumption", "I", {}),
    (10, "deletion", "J", {"price": 50}),
    (10, "rename", "E", {"name": "Eee", "ticker": "EE"}),
    (12, "price_adjustment", "B", {"ex_price": 108}),
    (12, "redenomination", "H", {"currency": "EUR"}),
    (13, "split", "C", {"new": 101, "held": 100, "ex_price": 111}),
    (13, "rename", "C", {"isin": "US0378331005"}),
    (14, "market_closure", None, {"country": "GB", "reason": "a storm"}),
    (14, "country_status", None, {"country": "US", "status": "developed", "fraction": 0.5}),
    (12, "exception", "D", {"action": "exclude", "index": "global-100", **BOARD}),
]


def fill(ledger):
    """Returns the position before the restatement."""
    codes = {"icb": "1010", "icb_legacy": "9500", "gcs": "97", "country": "US", "currency": "USD"}
    securities = [{"security": s, "shares": (10 - n) * 10**6, **codes} for n, s in enumerate("ABCDEFGHIJ")]
    securities += [{"security": s, "shares": 10**6, "universes": "none", **codes} for s in "NOY"]
    prices = [
        {
            "date": day,
            "security": s,
            "price": (50 if s == "A" and n >= 2 else 100) + n,
            "volume": 10**5,
            "high": 200,
            "low": 1,
        }
        for n, day in enumerate(DAYS)
        for s in "ABCDEFGHIJ"
    ]
    facts = [
        {"id": f"{kind}-{n}", "kind": kind, "security": s, "effective": DAYS[n], **more}
        for n, kind, s, more in FACTS
    ]
    rates = [{"date": DAYS[0], "base": base, "quote": "USD", "rate": 1.25} for base in ("EUR", "GBP")]
    ledger.record(securities)
    ledger.record(prices, rates, [{"country": "US", "withholding": 0.3}], facts[:1] + facts[2:])
    ledger.record([{"date": day, "security": "Y", "price": 5} for day in DAYS[:2]], adjusted=True)
    few = {"seats": 4, "join_rank": 3, "stay_rank": 5, "reserve": 2}
    ledger.launch(
        rulebook_from({"extends": "global-100", "id": "global-100", "selection": few}, "few"),
        on=DAYS[0],
        despite=INVENTED,
    )
    ledger.record([rates[0] | {"rate": 1.24, "fixing": "wm-reuters"}])
    for rulebook in ("all-cap", "cnbc-300-2009", "global-sector"):
        ledger.launch(rulebook, on=DAYS[0], despite=INVENTED)
    ledger.amend("cnbc-300-2009", to="cnbc-300", on=DAYS[13], reason="the new edition", review=True)
    launch_weighted(ledger)
    launch_screened(ledger)
    with suppress(GroundrulesError):
        ledger.publish()
    ledger.run(despite=INVENTED)
    before = ledger.position
    mend(ledger)
    ledger.record([facts[1] | {"new": 3}])
    ledger.record([facts[1]], correct="it was 2-for-1")
    ledger.run(restate="the split came late", despite=INVENTED)
    ledger.record([{"date": DAYS[14], "security": "B", "price": 113}], correct="a late auction")
    ledger.run(forward="too small to restate", despite=INVENTED)
    take_feeds(ledger)
    with tempfile.TemporaryDirectory() as outbox:
        ledger.publish("all-cap", out=outbox, despite=INVENTED)
    ledger.hold("global-sector.banks", reason="a doubtful price")
    ledger.indicative("global-sector.tech", reason="a fast market")
    ledger.live(
        [(f"2024-03-20T14:0{m}:05Z", s, 110 + m) for m in range(2) for s in "BCH"],
        replay=True,
        despite=INVENTED,
    )
    ledger.release("global-sector.banks", reason="checked")
    ledger.release("global-sector.tech", reason="calm again")
    ledger.live(
        [("2024-03-20T14:20:05Z", "B", 112), ("2024-03-20T14:20:06Z", "EUR", "USD", 1.26)],
        replay=True,
        despite=INVENTED,
    )
    return before


def launch_weighted(ledger):
    weights = [{"index": "model", "effective": DAYS[0], "security": s, "weight": 0.5} for s in "AB"]
    ledger.record(weights)
    model = {"extends": "all-cap", "id": "model", "weighting": {"policy": "supplied"}}
    ledger.launch(rulebook_from(model, "model"), on=DAYS[0], despite=INVENTED)
    ledger.cease("model", on=DAYS[10], reason="no longer tracked")
    capped = {"extends": "all-cap", "id": "capped", "capping": {"policy": "flat", "limit": 0.15}}
    ledger.launch(rulebook_from(capped, "capped"), on=DAYS[0], despite=INVENTED)


def launch_screened(ledger):
    ledger.record([{"effective": DAYS[0], "security": s, "field": "score", "value": 5} for s in "AI"])
    screened = {
        "id": "screened",
        "name": "Screened",
        "calendar": "GB",
        "screens": [{"field": "score", "at_least": 1}],
        "selection": {"policy": "all"},
        "review": {"months": [3], "weighted_at": {"day": "second-friday"}},
        "weighting": {"policy": "equal"},
    }
    ledger.launch(rulebook_from(screened, "screened"), on=DAYS[0], despite=INVENTED)
    recap = {"action": "recap", "index": "screened", "announced": DAYS[0], "reference": DAYS[5], **BOARD}
    ledger.event("exception", effective=DAYS[6], **recap)


def take_feeds(ledger):
    """A vendor's list in which a count has changed, and notices of actions still to come."""
    listed = {"security": "H", "currency": "EUR", "country": "US", "shares": 3_100_000}
    ledger.record([listed], date=DAYS[-1])
    notice = {"kind": "dividend", "security": "A", "effective": "2024-05-02"}
    ledger.record(
        [notice | {"id": "N1", "status": "new", "amount": 1}, notice | {"id": "N2", "status": "pending"}]
    )


def mend(ledger):
    """Make mistakes and withdraw them, the last under four eyes."""
    stray = {"security": "Z", "currency": "USD", "country": "US", "shares": 1}
    ledger.undo(ledger.record([stray], [{"country": "GB", "withholding": 0.9}]).entry, reason="a test file")
    ledger.launch("all-cap", on=DAYS[1], as_="slip", despite=INVENTED)
    ledger.cancel("launch:slip", reason="the wrong day")
    finding = ledger.check()[0].id
    ledger.undo(ledger.acknowledge(finding, reason="in haste").entry, reason="not looked at")
    ledger.controls(four_eyes=True, hold_bp=2, reason="policy")
    entries = (
        ledger.acknowledge(finding, reason="looked at"),
        ledger.controls(four_eyes=False, reason="alone"),
    )
    ledger.approve(*(made.entry for made in entries), by="second")


def drop_scans(path):
    """The checks' saved work is no part of the record, and would be a third of the file."""
    with closing(sqlite3.connect(path, isolation_level=None)) as connection:
        connection.execute("delete from stored_snapshots where originator_id like 'scans/%'")
        connection.execute("vacuum")


def answers(ledger, before):
    """What the ledger says, in both time axes."""
    return plain(
        {
            "levels": ledger.levels(),
            "levels before the restatement": ledger.levels("all-cap", known_at=before),
            "changes": ledger.changes(),
            "state": ledger.show("global-100", at="2024-03-12"),
            "live state": ledger.show("global-sector.tech", at="2024-03-20T14:01:30Z"),
            "live values": ledger.live_values("global-sector.tech", "global-sector.banks"),
        }
    )


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    folder.mkdir()
    with tempfile.TemporaryDirectory() as scratch:
        with Ledger(f"{scratch}/ledger.db", by="fixture") as made:
            position = fill(made)
            said = {"seal": made.verify().seal, "before": position, "answers": answers(made, position)}
        drop_scans(Path(scratch, "ledger.db"))
        (folder / "ledger.db.gz").write_bytes(gzip.compress(Path(scratch, "ledger.db").read_bytes(), mtime=0))
    (folder / "answers.json.gz").write_bytes(gzip.compress(json.dumps(said).encode(), mtime=0))
