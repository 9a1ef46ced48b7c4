import csv
from datetime import date

import pytest

from groundrules import Ledger, LedgerError


@pytest.fixture(scope="module")
def demo():
    with Ledger(":memory:") as ledger:
        assert len(ledger.demo()) == 58
        yield ledger


def test_the_demo_runs_every_rulebook_and_each_kind_of_event_alters_an_index(demo):
    kind_of = {fact.id: fact.kind for _, fact in demo._known().facts()}
    selective = [row.index for row in demo.indices() if row.index != "all-cap"]
    kinds = {kind_of.get(change.cause) for change in demo.changes(*selective)}
    assert kinds >= {"merger", "spin_off", "suspension", "reclassification", "fast_entry", "share_change"}
    with pytest.raises(LedgerError) as refusal:
        demo.demo()
    assert [cure.arguments for cure in refusal.value.cures] == [{"db": "demo.db"}]


def test_its_only_finding_is_the_close_in_cents_which_holds_some_indices_and_not_others(demo):
    assert [(finding.date, finding.kind) for finding in demo.check()] == [(date(2025, 3, 19), "wrong-unit")]
    status = {row.index: row.status for row in demo.publish(dry_run=True).outcomes}
    assert (status["cnbc-300"], status["global-100"]) == ("held", "published")


def test_it_has_a_restatement_a_review_to_come_and_equal_weights(demo):
    assert {event.date for event in demo.log(kind="restated")} == {date(2025, 3, 6)}
    assert any(
        row.cause == "review-2025-03-24" and row.change == "added" for row in demo.forecast("cnbc-300")
    )
    assert demo.show("equal-100", at="2024-01-02").constituents[0].weight == pytest.approx(0.01)


def test_its_history_passes_the_gate_with_no_day_in_doubt(demo):
    assert not any(row.doubts for row in demo.levels())


def test_upcoming_lists_the_changes_of_the_pro_forma_file(demo, tmp_path):
    demo.export("cnbc-300", out=tmp_path, despite="the close in cents")
    (pro_forma,) = tmp_path.glob("proforma-*")
    with pro_forma.open() as file:
        will_hold = {row["security"] for row in csv.DictReader(file)}
    holds = {line.security for line in demo.show("cnbc-300").constituents}
    listed = {
        kind: {row.security for row in demo.upcoming("cnbc-300") if row.kind == f"announced_{kind}"}
        for kind in ("addition", "removal")
    }
    assert listed == {"addition": will_hold - holds, "removal": holds - will_hold}
    assert demo.reconcile("cnbc-300", pro_forma).agrees


def test_its_renamed_company_is_one_security_under_both_tickers(demo):
    (rename,) = demo.log(kind="rename")
    assert demo.explain("all-cap", "NOVA").security == rename.security
    assert max(row.date for row in demo.log(security=rename.security, kind="dividend")) > rename.date
