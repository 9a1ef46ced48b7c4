from hashlib import sha256
from pathlib import Path

import pytest

from groundrules import InputError
from groundrules.adapters.export.subscribers import download, tonights_files
from groundrules.domain.messages import call
from support.markets.audited_market import (
    DELETION,
    DIVISOR,
    SPLIT,
    THURSDAY,
    WEDNESDAY,
    WEDNESDAY_LEVEL,
    files_in,
    ladder,
    prices,
    three_lines,
)
from support.markets.delivering import table

FRIDAY, MONDAY = "2024-01-12", "2024-01-15"
BONUS = {"id": "bonus", "kind": "bonus", "security": "BOLT", "effective": FRIDAY, "new": 1, "held": 1}
TABLES = ("constituents", "notice", "open", "tracker", "valuation")


@pytest.fixture(autouse=True)
def _lenient(ledger):
    """These markets are full of findings. test_ways_out.py has the gate."""
    ledger.controls(hold_bp=1e6, reason="toy data")


def send(ledger, folder, **terms):
    """Publish nothing new, deliver, and give the rows of the latest manifest."""
    through = ledger.levels()[-1].date
    assert ledger.publish(out=folder, through=through, **terms).holds == []
    return table(max(folder.glob("manifest-*")))


def require_true_manifests(folder):
    rows = [row for path in folder.glob("manifest-*") for row in table(path) if row["status"] != "withdrawn"]
    on_disk = {(n, sha256(data).hexdigest()) for n, data in files_in(folder).items() if "manifest" not in n}
    assert {(row["file"], row["sha256"]) for row in rows} == on_disk


def require_same_as_downloads(ledger, folder):
    for row in ledger.levels(start=WEDNESDAY):
        files = download(ledger._known(), row.index, row.date).files
        served = {name: file.content for name, file in files.items()}
        assert {path.name: path.read_bytes() for path in folder.glob(f"*-{row.index}-{row.date}*")} == served


def notice(folder, day, kind, index="all-cap"):
    return (folder / f"notice-{index}-{day}-{kind}.txt").read_text()


def test_a_delivery_has_the_days_files_and_a_manifest_of_them(ledger, tmp_path):
    three_lines(ledger).record([BONUS])
    send(ledger, tmp_path)
    assert [path.name for path in tmp_path.glob("manifest*")] == [f"manifest-{THURSDAY}.csv"]
    assert {f"{kind}-all-cap-{THURSDAY}.csv" for kind in TABLES} < set(files_in(tmp_path))
    require_true_manifests(tmp_path)
    opening = table(tmp_path / f"open-all-cap-{THURSDAY}.csv")
    assert [(row["date"], row["security"], row["price"], row["shares"]) for row in opening] == [
        (FRIDAY, "ACME", "57.0", "2000"),
        (FRIDAY, "BOLT", "10.5", "4000"),
    ]
    assert float(opening[0]["divisor"]) == pytest.approx(DIVISOR)
    assert "BOLT (Bolt) is adjusted (bonus), and then has 4,000 shares" in notice(
        tmp_path, THURSDAY, "changes"
    )
    assert "CORK (Cork) leaves" in notice(tmp_path, WEDNESDAY, "changes")


def test_delivering_again_writes_the_same_bytes_as_does_an_export(ledger, tmp_path):
    three_lines(ledger).record([BONUS])
    for name in ("one", "one", "two"):
        send(ledger, tmp_path / name)
    delivered, position = files_in(tmp_path / "one"), ledger.position
    assert delivered == files_in(tmp_path / "two")
    ledger.cancel("bonus", reason="Called off")
    ledger.export("all-cap", out=tmp_path / "then", known_at=position)
    exported = {name: data for name, data in files_in(tmp_path / "then").items() if "/" not in name}
    assert len(exported) == len(TABLES) + 1
    assert exported.items() <= delivered.items()


def test_a_fact_that_comes_after_the_delivery_revises_it(ledger, tmp_path):
    three_lines(ledger).record([BONUS])
    send(ledger, tmp_path)
    ledger.cancel("bonus", reason="Called off")
    revised = {row["file"].partition("-")[0] for row in send(ledger, tmp_path) if row["status"] == "revised"}
    assert revised == {"notice", "open", "tracker"}
    assert not (tmp_path / f"notice-all-cap-{THURSDAY}-changes.txt").exists()
    require_true_manifests(tmp_path)


@pytest.mark.parametrize(("step", "call"), [("write_bytes", 3), ("replace", 3), ("replace", -1)])
def test_a_delivery_that_was_killed_has_no_manifest_and_the_next_finishes_it(
    ledger, tmp_path, monkeypatch, step, call
):
    whole = len(send(three_lines(ledger), tmp_path / "whole")) + 2
    real, calls = getattr(Path, step), []

    def killed(*arguments):
        calls.append(arguments)
        if len(calls) == (whole if call < 0 else call):
            raise KeyboardInterrupt
        return real(*arguments)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Path, step, killed)
        send(ledger, tmp_path / "out")
    visible = {name: data for name, data in files_in(tmp_path / "out").items() if name[0] != "."}
    assert visible.items() < files_in(tmp_path / "whole").items()
    assert not list((tmp_path / "out").glob("manifest*"))
    send(ledger, tmp_path / "out")
    assert files_in(tmp_path / "out") == files_in(tmp_path / "whole")


@pytest.mark.parametrize("folder", ["same", "new"])
def test_a_restated_day_is_issued_again_and_marked(ledger, tmp_path, folder):
    send(three_lines(ledger, [DELETION]), tmp_path / "same")
    ledger.record([SPLIT], prices({FRIDAY: {"ACME": 58, "BOLT": 21}}))
    ledger.run(restate="The split came late")
    statuses = {
        row["date"]: row["status"] for row in send(ledger, tmp_path / folder) if "valuation" in row["file"]
    }
    assert statuses == {WEDNESDAY: "restated", THURSDAY: "restated", FRIDAY: "issued"}
    (row,) = table(tmp_path / folder / f"valuation-all-cap-{WEDNESDAY}.csv")
    assert (float(row["level"]), row["restated"]) == (pytest.approx(WEDNESDAY_LEVEL), "true")
    words = notice(tmp_path / folder, THURSDAY, "restatement")
    assert "The split came late" in words
    assert f"{WEDNESDAY} was published as 696.6477 (-3,146.07 bp), and should have been 1,016.4205" in words
    require_true_manifests(tmp_path / folder)


def test_a_restatement_of_old_days_withdraws_only_the_notices_whose_news_it_undoes(ledger, tmp_path):
    """CORK's deletion stands, and BOLT's bonus issue turns out never to have happened."""
    three_lines(ledger).record([BONUS])
    send(ledger, tmp_path)
    for day in (FRIDAY, MONDAY, "2024-01-16", "2024-01-17", "2024-01-18", "2024-01-19", "2024-01-22"):
        ledger.record(prices({day: {"ACME": 58, "BOLT": 11}}))
        ledger.publish(out=tmp_path, despite="toy data")
    ledger.cancel("bonus", reason="Never happened")
    ledger.event("special_dividend", "ACME", effective="2024-01-09", amount=1)
    rows = send(ledger, tmp_path, restate="late", despite="toy data")
    withdrawn = {row["file"] for row in rows if row["status"] == "withdrawn"}
    assert withdrawn == {f"notice-all-cap-{day}-changes.txt" for day in (THURSDAY, FRIDAY)}
    assert "CORK (Cork) leaves" in notice(tmp_path, WEDNESDAY, "changes")
    require_true_manifests(tmp_path)
    require_same_as_downloads(ledger, tmp_path)


def test_a_restatement_leaves_a_notice_that_the_gate_withholds_until_it_can_be_revised(ledger, tmp_path):
    send(three_lines(ledger), tmp_path)
    ledger.event("special_dividend", "ACME", effective=WEDNESDAY, amount=1)
    ledger.run(restate="late")
    ledger.controls(four_eyes=True, reason="policy")
    entry = ledger.event("deletion", "BOLT", effective=MONDAY).entry
    assert ledger.publish(out=tmp_path).holds
    assert "CORK (Cork) leaves" in notice(tmp_path, WEDNESDAY, "changes")
    ledger.approve(entry, by="bea")
    send(ledger, tmp_path)
    require_same_as_downloads(ledger, tmp_path)


@pytest.mark.parametrize("verb", ["run", "publish"])
def test_only_a_publication_changes_tonights_files_and_they_say_if_one_would(ledger, tmp_path, verb):
    def exported(name):
        note = ledger.export("all-cap", out=tmp_path / name).note
        return note, table(tmp_path / name / f"open-all-cap-{THURSDAY}.csv")[1]["shares"]

    three_lines(ledger).record([BONUS | {"id": "far", "effective": "2024-06-03"}])
    assert exported("same") == (None, "2000")
    ledger.record([BONUS])
    note, shares = exported("outdated")
    assert (note.cures, shares) == ((call("publish", "all-cap"),), "2000")
    assert f"open-all-cap-{THURSDAY}.csv" in note and "valuation" not in note
    assert "OUTDATED-all-cap.txt" in tonights_files(ledger._known())
    getattr(ledger, verb)()
    assert "OUTDATED-all-cap.txt" not in tonights_files(ledger._known())
    assert exported("revised") == (None, "4000")


def test_a_forward_correction_has_a_notice_and_a_right_opening_file(ledger, tmp_path):
    send(three_lines(ledger, [DELETION]), tmp_path)
    ledger.record([SPLIT])
    ledger.run(forward="The split came late")
    send(ledger, tmp_path)
    assert "stands as published" in notice(tmp_path, THURSDAY, "forward-correction")
    shares = (table(tmp_path / f"{kind}-all-cap-{THURSDAY}.csv") for kind in ("constituents", "open"))
    assert [{row["security"]: row["shares"] for row in rows}["ACME"] for rows in shares] == ["1000", "2000"]


@pytest.mark.parametrize("mending", [None, "forward"])
def test_a_past_days_opening_file_agrees_with_the_day_that_stands(ledger, tmp_path, mending):
    three_lines(ledger, [DELETION]).record([SPLIT])
    if mending:
        ledger.run(forward="The split came late")
    ledger.export("all-cap", at=WEDNESDAY, out=tmp_path)
    opening = table(tmp_path / f"open-all-cap-{WEDNESDAY}.csv")
    assert {row["security"]: row["shares"] for row in opening} == {"ACME": "1000", "BOLT": "2000"}


def test_the_files_of_a_day_that_was_withdrawn_are_taken_away(ledger, tmp_path):
    send(three_lines(ledger), tmp_path)
    ledger.cancel(f"prices:{THURSDAY}", reason="Misdated")
    ledger.run(restate="Misdated")
    send(ledger, tmp_path)
    assert [path.name for path in tmp_path.glob(f"*{THURSDAY}*")] == [f"manifest-{THURSDAY}.csv"]
    assert "is withdrawn" in notice(tmp_path, WEDNESDAY, "restatement")
    require_true_manifests(tmp_path)


def test_every_missed_day_is_caught_up_and_only_the_last_five_look_ahead(ledger, tmp_path):
    send(three_lines(ledger), tmp_path)
    ledger.record(prices({"2024-01-22": {"ACME": 58}}))
    ledger.run(despite="toy data")
    rows = send(ledger, tmp_path, despite="toy data")
    days = {kind: [int(row["date"][-2:]) for row in rows if row["file"].startswith(kind)] for kind in TABLES}
    assert (days["valuation"], days["open"]) == ([12, 15, 16, 17, 18, 19, 22], [16, 17, 18, 19, 22])


def test_an_amendment_and_a_cessation_have_notices(ledger, tmp_path):
    ladder(ledger).amend("global-100", to="all-cap", on="2024-06-03", reason="Wider")
    ledger.cease("global-100", on="2024-12-31", reason="No demand")
    send(ledger, tmp_path)
    assert "will follow the rulebook all-cap" in notice(tmp_path, THURSDAY, "amendment", "global-100")
    assert "the close of 2024-12-31" in notice(tmp_path, THURSDAY, "cessation", "global-100")


def test_an_index_that_has_ceased_has_no_opening_file(ledger, tmp_path):
    three_lines(ledger).cease("all-cap", on=THURSDAY, reason="No demand")
    send(ledger, tmp_path)
    assert not (tmp_path / f"open-all-cap-{THURSDAY}.csv").exists()
    assert "No demand" in notice(tmp_path, THURSDAY, "cessation")


def test_a_review_has_a_pro_forma_file_from_its_announcement_to_its_day(ledger, tmp_path):
    ladder(ledger).record(prices({"2024-03-11": {"C120": 100}, "2024-03-18": {"C120": 100}}))
    for day in ("2024-03-08", "2024-03-11", "2024-03-15", "2024-03-18"):
        ledger.run(through=day, despite="toy data")
        send(ledger, tmp_path, despite="toy data")
    assert sorted(path.stem[-2:] for path in tmp_path.glob("proforma-*")) == ["11", "12", "13", "14", "15"]
    after = {row["security"] for row in table(tmp_path / "proforma-global-100-2024-03-11.csv")}
    assert after == {line.security for line in ledger.show("global-100").constituents}
    assert "C120 joins global-100.\n  C100 leaves" in notice(tmp_path, "2024-03-11", "review", "global-100")
    assert "The review took effect" in notice(tmp_path, "2024-03-18", "review", "global-100")


def test_no_file_shows_a_fact_that_was_announced_later(ledger, tmp_path):
    secrets = [
        BONUS | {"id": "secret-bonus"},
        {"id": "secret-name", "kind": "rename", "security": "ACME", "name": "secret", "effective": FRIDAY},
        {
            "id": "secret-count",
            "kind": "share_change",
            "security": "ACME",
            "shares": 10**8,
            "effective": THURSDAY,
        },
    ]
    three_lines(ledger, [SPLIT, DELETION, *(fact | {"announced": FRIDAY} for fact in secrets)])
    send(ledger, tmp_path)
    assert not [name for name, data in files_in(tmp_path).items() if b"secret" in data]
    assert [row["shares"] for row in table(tmp_path / f"open-all-cap-{THURSDAY}.csv")] == ["2000", "2000"]


def test_a_fault_ahead_leaves_out_the_opening_file_and_is_said(ledger, tmp_path):
    payment = {"id": "all", "kind": "special_dividend", "security": "BOLT", "amount": 99, "effective": FRIDAY}
    three_lines(ledger).record([payment])
    assert "The special_dividend all" in ledger.publish(out=tmp_path).warnings[-1]
    assert not (tmp_path / f"open-all-cap-{THURSDAY}.csv").exists()
    assert [row["change"] for row in table(tmp_path / f"tracker-all-cap-{THURSDAY}.csv")] == ["fault"]
    assert not [name for name, data in files_in(tmp_path).items() if b"event_id" in data]


def test_a_folder_that_cannot_serve_is_refused(ledger, tmp_path):
    three_lines(ledger)
    (tmp_path / f"manifest-{THURSDAY}.csv").write_text("file\nsomething else\n")
    with pytest.raises(InputError, match="is not a manifest"):
        send(ledger, tmp_path)
    with pytest.raises(InputError, match="is a file"):
        send(ledger, tmp_path / f"manifest-{THURSDAY}.csv" / "below")


@pytest.mark.parametrize("day", [FRIDAY, "2024-01-18"])
def test_no_file_tells_of_a_fact_that_awaits_approval(ledger, tmp_path, day):
    three_lines(ledger).controls(four_eyes=True, reason="policy")
    entry = ledger.event("deletion", "BOLT", effective=day).entry
    (hold,) = ledger.publish(out=tmp_path).holds
    assert (hold.kind, str(hold.date), hold.cures) == (
        "approval",
        day,
        (call("approve", entry).titled(f"Approve entry {entry}"),),
    )
    assert not [name for name, data in files_in(tmp_path).items() if b"BOLT-deletion" in data]
    assert (tmp_path / f"open-all-cap-{THURSDAY}.csv").exists() == (day != FRIDAY)
    (row,) = ledger.forecast()
    assert (row.status, row.depends_on) == ("expected", f"the approval of entry {entry}")
    ledger.approve(entry, by="bea")
    assert ledger.publish(out=tmp_path).holds == []
    (row,) = table(tmp_path / f"tracker-all-cap-{THURSDAY}.csv")
    assert (row["security"], row["status"]) == ("BOLT", "fixed")


def test_an_unapproved_fact_of_a_later_day_delays_no_file(ledger, tmp_path):
    three_lines(ledger).controls(four_eyes=True, reason="policy")
    ledger.event("deletion", "BOLT", effective="2024-01-19")
    assert ledger.publish(out=tmp_path).holds == []
    assert len(table(tmp_path / f"open-all-cap-{THURSDAY}.csv")) == 2


def test_the_steps_of_a_forward_correction_are_told_the_night_before(ledger, tmp_path):
    three_lines(ledger, [SPLIT]).record([DELETION])
    ledger.run(forward="late notice")
    send(ledger, tmp_path)
    (row,) = table(tmp_path / f"tracker-all-cap-{THURSDAY}.csv")
    assert [row[name] for name in ("date", "security", "change", "status")] == [
        FRIDAY,
        "CORK",
        "removed",
        "fixed",
    ]
    assert float(row["divisor_after"]) == pytest.approx(DIVISOR)
    assert "CORK (Cork) leaves" in notice(tmp_path, THURSDAY, "changes")


def test_a_close_that_run_published_in_doubt_is_marked_in_its_file(ledger, tmp_path):
    three_lines(ledger).record(prices({FRIDAY: {"ACME": 5700, "BOLT": 21.5}}))
    ledger.controls(hold_bp=1, reason="a test")
    (doubt,) = (each for each in ledger.run(despite="a deadline").doubts if each.security == "ACME")
    assert f"all-cap on {FRIDAY}" in "".join(ledger.publish(out=tmp_path, despite="a deadline").warnings)
    for kind in ("valuation", "constituents", "open"):
        assert doubt.id in table(tmp_path / f"{kind}-all-cap-{FRIDAY}.csv")[0]["doubts"]


def test_the_files_of_a_withdrawn_launch_do_not_stand_beside_those_of_the_new_one(ledger, tmp_path):
    send(three_lines(ledger), tmp_path)
    ledger.cancel("launch:all-cap", reason="wrong day")
    ledger.launch("all-cap", on=THURSDAY, base=100)
    rows = send(ledger, tmp_path)
    assert "wrong day" in notice(tmp_path, THURSDAY, "relaunch")
    statuses = {row["file"]: row["status"] for row in rows}
    assert statuses[f"valuation-all-cap-{WEDNESDAY}.csv"] == "withdrawn"
    assert statuses[f"valuation-all-cap-{THURSDAY}.csv"] == "restated"
    require_true_manifests(tmp_path)
    assert send(ledger, tmp_path) == rows


def test_tonights_opening_file_can_be_reconciled(ledger, tmp_path):
    three_lines(ledger).record([BONUS])
    send(ledger, tmp_path)
    file = tmp_path / f"open-all-cap-{THURSDAY}.csv"
    assert ledger.reconcile("all-cap", file).agrees
    file.write_text(file.read_text().replace(",4000,", ",4400,"))
    (row, *_) = ledger.reconcile("all-cap", file).differences
    assert (row.security, row.cause, row.ours, row.theirs) == ("BOLT", "shares", 4000, 4400)


def test_a_forward_correction_is_forecast_in_each_group_of_a_series_too(ledger):
    late = {"kind": "weighting_change", "security": "C001", "effective": WEDNESDAY, "shares": 300 * 10**8}
    ladder(ledger, "cnbc-300").record([late])
    ledger.run(forward="late notice")
    told = {(row.index, row.shares) for row in ledger.forecast() if row.security == "C001"}
    assert told == {("cnbc-300", 300 * 10**8), ("cnbc-300.1010", 300 * 10**8)}
