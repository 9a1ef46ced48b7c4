"""A preview is the difference between the ledger with an entry and without it, on every day."""

import pytest

from groundrules import Ledger
from groundrules.domain.facts import KINDS
from support.markets.operating_market import DAYS, fact, prices, securities

DAY, PUBLISHED, PRICED = 8, 10, 16
BOARD = {"reason": "test", "approved_by": "board"}
EXAMPLES = {
    "addition": {"security": "FFF"},
    "bonus": {"new": 1, "held": 4},
    "buyback": {"fraction": 0.1, "price": 120},
    "capital_repayment": {"amount": 5},
    "conversion": {"security": "BBB", "acquirer": "AAA", "new": 1, "held": 2},
    "country_status": {"security": None, "country": "US", "status": "emerging"},
    "deletion": {"price": 60},
    "dividend": {"amount": 2},
    "exception": {"action": "exclude", "index": "all-cap", "until": DAYS[DAY + 5], **BOARD},
    "fast_entry": {"security": "FFF"},
    "free_float_change": {"free_float": 0.4},
    "market_closure": {"security": None, "country": "US"},
    "merger": {"security": "CCC", "acquirer": "AAA", "new": 1, "held": 4},
    "price_adjustment": {"ex_price": 90},
    "reclassification": {"icb": "3010", "icb_legacy": "8300", "gcs": "81"},
    "redenomination": {"currency": "EUR"},
    "rename": {"ticker": "NEW"},
    "resumption": {"security": "EEE"},
    "rights": {"new": 1, "held": 2, "price": 70},
    "share_change": {"shares": 150_000_000},
    "special_dividend": {"amount": 10},
    "spin_off": {"child": "NEW", "new": 1, "held": 10, "price": 100},
    "split": {"new": 2, "held": 1},
    "suspension": {"exit": "last"},
    "weighting_change": {"investability": 0.5},
}


def drift(name, day):
    """Each line goes its own way, so that any change of holdings shows in the levels."""
    return 1 + (ord(name[0]) - ord("C")) * day / 300


def start(ledger):
    closes = prices(drift, range(PRICED))
    unclaimed = [{"date": DAYS[day], "security": "NEW", "price": 104 + day} for day in range(DAY, PRICED)]
    rates = [{"date": day, "base": "EUR", "quote": "USD", "rate": 1.1} for day in DAYS[:PRICED]]
    facts = [fact("suspension", 3, "EEE"), fact("dividend", DAY + 1, "DDD", amount=0.2)]
    ledger.record(securities(FFF={"universes": "none"}), closes + unclaimed, rates, facts)
    ledger.record([{"country": "US", "withholding": 0.3}])
    ledger.launch("all-cap", on=DAYS[0], despite="toy data")
    ledger.launch("bbc-30", on=DAYS[0], currency="USD", despite="toy data")
    ledger.run(through=DAYS[PUBLISHED], despite="toy data")
    return ledger


def published(ledger):
    """Every figure and every change of membership, once all that is on record has been run."""
    ledger.run(restate="test", despite="toy data")
    levels = {(row.date, row.index): (row.level, row.total_return, row.net_return) for row in ledger.levels()}
    return levels, {
        (row.date, row.index, row.security, row.change) for row in ledger.changes(members_only=True)
    }


def assert_it_came_true(preview, without, with_it):
    (before, were), (after, moves) = without, with_it
    shown = {
        (row.date, row.index): (
            (row.level_before, row.total_return_before, row.net_return_before),
            (row.level_after, row.total_return_after, row.net_return_after),
        )
        for row in preview.closes
        if not row.at_latest_closes
    }
    differing = {
        key
        for key in after
        if any(new and abs(new / old - 1) > 1e-12 for old, new in zip(before[key], after[key], strict=True))
    }
    assert shown == {key: (before[key], after[key]) for key in differing}
    foreseen = {
        (row.date, row.index, security, change)
        for row in preview.indices
        for change, lines in (("added", row.joins), ("removed", row.leaves))
        for security in lines
        if not row.at_latest_closes
    }
    assert foreseen == moves - were
    assert ("No index is touched." in preview.notes) <= (not differing and moves == were)


@pytest.fixture(scope="module")
def untouched():
    with Ledger(":memory:") as ledger:
        return published(start(ledger))


def test_every_kind_of_fact_has_an_example():
    assert EXAMPLES.keys() == KINDS.keys()


@pytest.mark.parametrize("day", [DAY, PUBLISHED + 2], ids=["published", "not yet run"])
@pytest.mark.parametrize("kind", EXAMPLES)
def test_a_fact_and_its_cancellation_or_undoing_do_what_their_previews_show(ledger, untouched, kind, day):
    row = fact(kind, day) | EXAMPLES[kind] | {"id": "X"}
    preview, entry = start(ledger).preview([row]), ledger.record([row]).entry
    assert_it_came_true(preview, untouched, with_it := published(ledger))
    if day == DAY:
        preview, _ = ledger.preview_cancel("X"), ledger.cancel("X", reason="test")
    else:
        preview, _ = ledger.preview_undo(entry), ledger.undo(entry, reason="test")
    assert_it_came_true(preview, with_it, published(ledger))


@pytest.mark.parametrize(
    "rows",
    [
        securities(BBB={"shares": 150_000_000})[1:2],
        [{"country": "US", "withholding": 0.15}],
        [{"date": DAYS[DAY], "security": "AAA", "price": 90}],
    ],
    ids=["security", "withholding", "close"],
)
def test_a_correction_does_what_its_preview_shows(ledger, untouched, rows):
    preview = start(ledger).preview(rows, correct="test")
    ledger.record(rows, correct="test")
    assert preview.closes
    assert_it_came_true(preview, untouched, published(ledger))
