"""Whose a folder is, and what a new, emptied or older one is sent."""

import pytest

from groundrules import InputError, Ledger
from groundrules.adapters.export.subscribers import download
from support.markets.audited_market import files_in
from support.markets.delivering import LAST, start, table
from support.markets.operating_market import DAYS, SHARES, fact, prices, securities


def test_another_ledger_is_refused_before_it_publishes_however_long_it_grows(ledger, tmp_path):
    start(ledger).publish(out=tmp_path)
    sent = files_in(tmp_path)
    with Ledger(":memory:") as other:
        start(other, base=100).record(prices(days=range(10, 20)))
        other.publish(through=DAYS[15])
        with pytest.raises(InputError, match="did not issue"):
            other.publish(out=tmp_path)
        assert (other.levels()[-1].date, files_in(tmp_path)) == (DAYS[15], sent)


@pytest.mark.parametrize("is_restated", [False, True])
def test_an_export_in_the_folder_is_never_replaced_or_adopted(ledger, tmp_path, is_restated):
    start(ledger).publish()
    ledger.export("all-cap", out=tmp_path)
    exported = files_in(tmp_path)
    ledger.record([fact("special_dividend", on=9, amount=1)] if is_restated else securities()[1:])
    with pytest.raises(InputError, match="is in the way"):
        ledger.publish(out=tmp_path, restate="late")
    assert files_in(tmp_path) == exported


def test_an_outbox_of_release_1_1_carries_on_with_nothing_twice_and_nothing_lost(ledger, tmp_path):
    start(ledger).publish(out=tmp_path)
    manifest = tmp_path / f"manifest-{LAST}.csv"
    manifest.write_text("".join(f"{line.rpartition(',')[0]}\n" for line in manifest.read_text().splitlines()))
    (tmp_path / f"notice-all-cap-{LAST}.csv").write_text("As that release worded it\n")
    sent = files_in(tmp_path)
    ledger.publish(out=tmp_path)
    assert files_in(tmp_path) == sent
    ledger.record([fact("special_dividend", on=9, amount=1)], prices(days=[10]))
    ledger.publish(restate="late")
    ledger.publish(out=tmp_path)
    earlier = [row for row in table(tmp_path / f"manifest-{DAYS[10]}.csv") if row["date"] == str(LAST)]
    assert {row["index"] for row in earlier} == {"all-cap"}
    assert f"notice-all-cap-{LAST}-restatement.txt" in {row["file"] for row in earlier}


def test_a_folder_a_night_tells_of_a_withdrawal_once(ledger, tmp_path):
    start(ledger).publish(out=tmp_path / "9")
    ledger.cancel("launch:global-100", reason="wrong terms")
    for day in (10, 11):
        ledger.record(prices(days=[day]))
        ledger.publish(out=tmp_path / str(day))
    assert [path.parent.name for path in tmp_path.rglob("*withdrawal.txt")] == ["10"]
    rows = table(tmp_path / "10" / f"manifest-{DAYS[10]}.csv")
    assert (f"valuation-global-100-{LAST}.csv", "withdrawn") in {(row["file"], row["status"]) for row in rows}


def test_a_folder_a_night_has_the_last_files_of_a_ceased_index_once(ledger, tmp_path):
    start(ledger).cease("global-100", on=LAST, reason="no demand")
    ledger.publish(out=tmp_path / "9")
    ledger.record(prices(days=[10]))
    ledger.publish(out=tmp_path / "10")
    assert {path.parent.name for path in tmp_path.rglob("*global-100*")} == {"9"}


def test_an_export_into_an_outbox_is_refused(gated, tmp_path):
    gated.publish(out=tmp_path)
    with pytest.raises(InputError, match="is an outbox"):
        gated.export("all-cap", out=tmp_path)


def statuses(folder):
    return {row["file"]: row["status"] for row in table(max(folder.glob("manifest-*")))}


def withdrawn_in(folder):
    return {name for name, status in statuses(folder).items() if status == "withdrawn"}


@pytest.mark.parametrize("what", [f"prices:{DAYS[10]}", "launch:all-cap"])
def test_a_new_folder_takes_back_every_file_of_a_withdrawn_day(gated, tmp_path, what):
    gated.record([fact("special_dividend", on=12, amount=0.5)], prices(days=[10]))
    gated.publish(out=tmp_path / "first")
    gated.cancel(what, reason="a mistake")
    gated.publish(out=tmp_path / "second", restate="a mistake")
    kinds = ("valuation", "constituents", "open", "tracker", "notice")
    sent = {f"notice-all-cap-{DAYS[10]}-changes.txt", *(f"{kind}-all-cap-{DAYS[10]}.csv" for kind in kinds)}
    assert withdrawn_in(tmp_path / "second") == sent


def test_a_new_folder_takes_back_a_notice_of_tonight_and_says_which_files_are_revised(gated, tmp_path):
    gated.record([fact("special_dividend", on=12, amount=0.5, id="coming")])
    gated.publish(out=tmp_path / "first")
    gated.cancel("coming", reason="called off")
    gated.publish(out=tmp_path / "second")
    assert statuses(tmp_path / "second") == {
        f"notice-all-cap-{LAST}-changes.txt": "withdrawn",
        **{f"{kind}-all-cap-{LAST}.csv": "revised" for kind in ("notice", "tracker")},
        **{f"{kind}-all-cap-{LAST}.csv": "issued" for kind in ("valuation", "constituents", "open")},
    }


def test_a_new_folder_takes_back_the_notices_of_a_forward_correction_that_is_restated(gated, tmp_path):
    gated.publish(out=tmp_path / "9")
    gated.record([fact("special_dividend", on=8, amount=0.5)], prices(days=[10]))
    gated.publish(forward="late", out=tmp_path / "10")
    gated.record([fact("special_dividend", on=9, security="BBB", amount=0.3)], prices(days=[11]))
    gated.publish(restate="late again", out=tmp_path / "11")
    assert {f"notice-all-cap-{day}-forward-correction.txt" for day in DAYS[9:11]} <= withdrawn_in(
        tmp_path / "11"
    )


def test_an_old_day_that_is_caught_up_does_not_tell_of_a_slip_that_the_gate_withheld(gated, tmp_path):
    gated.publish(through=DAYS[8], out=tmp_path)
    gated.record([fact("share_change", on=12, shares=100 * SHARES, id="slip")])
    gated.publish()
    gated.cancel("slip", reason="two zeros too many")
    gated.record(prices(days=range(10, 16)))
    assert gated.publish(out=tmp_path).holds == []
    name = f"notice-all-cap-{LAST}.csv"
    assert table(tmp_path / name) == []
    assert download(gated._known(), "all-cap", LAST).files[name].content == (tmp_path / name).read_bytes()
    assert not (tmp_path / f"open-all-cap-{LAST}.csv").exists()
