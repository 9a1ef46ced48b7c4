"""Each file of ours that has holdings or levels agrees with the ledger that made it."""

import pytest

from support.markets.operating_market import DAYS, fact, prices, securities, step


def mended(ledger, way):
    """AAA's 2-for-1 split of day 5 is recorded after day 7 has gone out."""
    ledger.record(securities(), prices(step(0.5, 5), days=range(8)))
    ledger.launch("all-cap", on=DAYS[0])
    ledger.run(despite="the split is missed")
    before = ledger.levels()
    ledger.record([fact("split", 5, new=2, held=1)])
    ledger.run(**{way: "a late split"})
    ledger.record(prices(step(0.5, 5), days=[8]))
    ledger.run()
    return before


@pytest.mark.parametrize("way", ["restate", "forward"])
@pytest.mark.parametrize("at", [DAYS[8], f"{DAYS[8]}T15:00Z"])
def test_every_file_of_an_export_agrees(ledger, tmp_path, way, at):
    mended(ledger, way)
    ledger.export("all-cap", at=at, out=tmp_path / "out")
    kinds = "valuation", "constituents", "open", "holdings", "levels"
    files = [each for each in (tmp_path / "out").rglob("*.csv") if each.name.startswith(kinds)]
    names = {each.name for each in files}
    assert {"holdings-open.csv", "levels.csv"} <= names
    assert ("holdings-corrected-close.csv" in names) == (way == "forward")
    assert [each.name for each in files if not ledger.reconcile("all-cap", each).agrees] == []


def test_levels_that_lack_a_restatement_are_told_so_and_blame_no_stock(ledger):
    theirs = [{"date": row.date, "level": row.level} for row in mended(ledger, "restate")]
    result = ledger.reconcile("all-cap", theirs)
    assert (result.differences[0].date, result.differences[0].security) == (DAYS[5], None)
    assert "Their level agrees with ours as first published, so they lack a restatement." in result.sentences
