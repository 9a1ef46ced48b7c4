"""A ledger's format is raised only by what the format before cannot hold."""

from datetime import date

import pytest

from groundrules import Ledger, LedgerError
from groundrules.domain.errors import Place
from groundrules.domain.events.recorded import LedgerCreated
from groundrules.domain.facts import Split
from groundrules.domain.facts.fields import build
from groundrules.storage import streams
from groundrules.storage.envelope import FORMAT, encode
from support.markets.small_market import PRICES, SECURITIES, SPLIT

RATE = {"date": "2024-01-02", "base": "EUR", "quote": "USD", "rate": 1.1}
LATER = {"security": "ASH", "effective": "2024-01-09"}


@pytest.fixture
def old(ledger):
    ledger.record(SECURITIES, PRICES, [SPLIT], [RATE])
    ledger.launch("all-cap", on="2024-01-02", edition=1)
    return ledger


def format_of(ledger):
    return ledger._model().store.format()


def test_ordinary_work_under_edition_1_leaves_it_at_1(old):
    old.launch("global-100", on="2024-01-02", edition=1)
    old.cancel("S1", reason="a slip")
    old.run()
    old.undo(old.event("dividend", amount=1, **LATER).entry, reason="a slip")
    old.record([SPLIT], correct="it was right")
    old.amend("all-cap", to="global-100", on="2024-01-05", reason="fewer", edition=1)
    old.run(restate="the split")
    old.verify()
    assert format_of(old) == 1


@pytest.mark.parametrize(
    "act",
    [
        lambda it: it.launch("global-100", on="2024-01-02"),
        lambda it: it.amend("all-cap", to="all-cap", on="2024-01-05", reason="move on"),
        lambda it: it.amend("all-cap", to="all-cap", on="2024-01-05", reason="r", edition=1, review=True),
        lambda it: it.event("split", new=2, held=1, ex_price=6, **LATER),
        lambda it: it.event("merger", amount=13, **LATER),
        lambda it: it.event("deletion", price=11, currency="EUR", **LATER),
        lambda it: it.event("dividend", amount=5, currency="KWF", **LATER),
        lambda it: it.event("price_adjustment", ex_price=11, **LATER),
        lambda it: it.event("rename", isin="US0378331005", **LATER),
        lambda it: it.record([RATE | {"fixing": "wm-reuters"}]),
        lambda it: it.record([RATE | {"base": "KWF"}]),
        lambda it: it.cancel("launch:all-cap", reason="wrong"),
        lambda it: it.controls(gate=True, reason="policy"),
    ],
)
def test_what_the_first_release_would_misread_raises_it_once(old, act):
    act(old)
    old.controls(hold_bp=2, reason="quieter")
    declared = [envelope.topic for envelope in old._model().store.read(streams.LEDGER)]
    assert (format_of(old), declared) == (2, ["ledger.1", "format_raised.1", "ledger.1"])
    old.verify()


def test_a_newer_format_is_refused_even_by_a_ledger_that_is_open_already(tmp_path):
    with Ledger(tmp_path / "ledger.db") as ledger:
        ledger.record(SECURITIES)
        newer = encode(LedgerCreated(format=FORMAT + 1))
        ledger._model().store.commit([(streams.LEDGER, newer)], {}, by="the future", entry=1)
        with pytest.raises(LedgerError, match=f"has format {FORMAT + 1}.* Upgrade"):
            ledger.record(PRICES)
    with pytest.raises(LedgerError, match="Upgrade"), Ledger(tmp_path / "ledger.db") as ledger:
        ledger.indices()


def test_a_made_up_id_is_the_one_that_the_first_release_made():
    split = build(Split, {"security": "OAK", "effective": date(2024, 1, 4), "new": 2, "held": 1}, Place())
    assert split.id == "OAK-split-2024-01-04-1fcbb5fc"
