import pytest

from groundrules import LedgerError


def test_the_demo_runs_every_rulebook_and_each_kind_of_event_alters_an_index(ledger):
    assert len(ledger.demo()) == 57
    kind_of = {fact.id: fact.kind for _, fact in ledger._known().facts()}
    selective = [row.index for row in ledger.indices() if row.index != "all-cap"]
    kinds = {kind_of.get(change.cause) for change in ledger.changes(*selective)}
    assert kinds >= {"merger", "spin_off", "suspension", "reclassification", "fast_entry", "share_change"}
    with pytest.raises(LedgerError, match="in use"):
        ledger.demo()
