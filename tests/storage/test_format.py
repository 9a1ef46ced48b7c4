"""A ledger states its format, and one that is too new is refused."""

from datetime import date

import pytest

from groundrules import Ledger, LedgerError
from groundrules.domain.errors import Place
from groundrules.domain.events.recorded import LedgerCreated
from groundrules.domain.facts import Split
from groundrules.domain.facts.fields import build
from groundrules.storage import streams
from groundrules.storage.envelope import FORMAT, encode
from support.markets.small_market import PRICES, SECURITIES


def test_a_new_ledger_states_the_current_format_once(ledger):
    ledger.record(SECURITIES)
    ledger.record(PRICES)
    assert [envelope.open() for envelope in ledger._model().store.read(streams.LEDGER)] == [
        LedgerCreated(format=FORMAT)
    ]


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
