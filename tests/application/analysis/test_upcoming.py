from datetime import date

import pytest
from icalendar import Calendar

from groundrules import InputError, Ledger, NotFoundError
from groundrules.adapters.rulebooks.loading import rulebook_from
from support.markets.operating_market import DAYS, SHARES, cli, fact, prices, securities


def of_kind(rows, kind):
    return [(row.date, row.index, row.security) for row in rows if row.kind == kind]


def test_facts_to_come_need_no_index(ledger):
    joining = securities(FFF={"joined": DAYS[40]})
    ledger.record(joining, prices(), [fact("dividend", 29, amount=1), fact("split", 30, new=10, held=1)])
    assert [(row.date, row.kind, row.detail) for row in ledger.upcoming()] == [
        (DAYS[30], "split", "each share becomes 10"),
        (DAYS[40], "addition", "it joins every universe"),
    ]
    assert len(ledger.upcoming(end=DAYS[39])) == 1


def test_queued_updates_suspensions_and_children(ledger):
    facts = [
        fact("share_change", 29, "BBB", shares=2 * SHARES),
        fact("suspension", 25, "CCC"),
        fact("suspension", 25, "DDD"),
        fact("exception", 26, "DDD", action="retain", reason="bid", approved_by="board"),
        fact("spin_off", 28, child="KID", new=1, held=10, price=5),
        fact("spin_off", 28, "BBB", child="LATE", new=1, held=10, price=5),
    ]
    ledger.record(securities(), prices(), facts, [{"date": DAYS[29], "security": "KID", "price": 5}])
    for rulebook in ("cnbc-300", "cnbc-300-2009"):
        ledger.launch(rulebook, on=DAYS[0])
    ledger.run(despite="toy data")
    rows = ledger.upcoming()
    # Notice is 2 days in geis-2023 and 4 in geis-2009; a suspension may last 20 days and 10.
    assert of_kind(rows, "share_update") == [
        (DAYS[31], "cnbc-300", "BBB"),
        (DAYS[33], "cnbc-300-2009", "BBB"),
    ]
    assert of_kind(rows, "suspension_deadline") == [
        (DAYS[35], "cnbc-300-2009", "CCC"),
        (DAYS[45], "cnbc-300", "CCC"),
    ]
    assert of_kind(rows, "child_test") == [(DAYS[32], "cnbc-300", "KID"), (None, "cnbc-300", "LATE")]
    assert {row.index for row in ledger.upcoming("cnbc-300.1010")} == {"cnbc-300"}
    with pytest.raises(NotFoundError, match="Did you mean"):
        ledger.upcoming("cnbc-30")


def test_a_review_from_its_dates_to_its_indicative_and_announced_results(ledger):
    names = [f"C{rank:03}" for rank in range(1, 116)]
    rows = [securities()[0] | {"security": name, "shares": (200 - n) * 10**7} for n, name in enumerate(names)]
    closes = [{"date": DAYS[0], "security": name, "price": 10} for name in names]
    ledger.record(rows, closes)
    ledger.launch("global-100", on=DAYS[0])
    rows = ledger.upcoming()
    assert [(row.kind, row.date) for row in rows if row.cause.startswith("review")] == [
        ("indicative_ranking", date(2024, 5, 31)),
        ("review_ranking", date(2024, 6, 17)),
        ("review", date(2024, 6, 24)),
    ]
    assert rows[-1].detail == "in order: C101, C102, C103, C104, C105, C106"
    assert len(of_kind(ledger.upcoming(end="2024-12-31"), "review")) == 3
    for day, status, riser in (("2024-05-31", "indicative", "C110"), ("2024-06-17", "announced", "C111")):
        ledger.record([{"date": day, "security": n, "price": 30 if n == riser else 10} for n in names])
        ledger.run(despite="toy data")
        rows = ledger.upcoming()
        assert of_kind(rows, f"{status}_addition") == [(date(2024, 6, 24), "global-100", riser)]
        assert of_kind(rows, f"{status}_removal") == [(date(2024, 6, 24), "global-100", "C100")]
    assert of_kind(rows, "indicative_addition") == []


def test_a_review_that_cannot_be_calculated_ahead_says_so_and_marks_what_has_happened(ledger):
    names = [f"C{rank:03}" for rank in range(1, 116)]
    rows = [securities()[0] | {"security": name, "shares": (200 - n) * 10**7} for n, name in enumerate(names)]
    days = {DAYS[0]: None, "2024-06-17": "C111", "2024-06-18": "C111"}
    closes = [{"date": d, "security": n, "price": 30 if n == days[d] else 10} for d in days for n in names]
    # C111 is to take the place of C100 at the review, but C100 leaves first.
    ledger.record(rows, closes, [{"kind": "deletion", "security": "C100", "effective": "2024-06-18"}])
    ledger.launch("global-100", on=DAYS[0])
    ledger.run(despite="toy data")
    ledger.controls(four_eyes=True, reason="policy")
    ledger.record([{"kind": "dividend", "security": "C001", "effective": "2024-06-19", "amount": 0.1}])
    joiner, leaver = (row for row in ledger.upcoming() if row.kind.startswith("announced"))
    assert (joiner.kind, joiner.security) == ("announced_addition", "C111")
    assert "awaits approval" in joiner.detail
    assert (leaver.kind, leaver.security) == ("announced_overtaken", "C100")


def test_an_amendment_to_come_changes_the_next_review(ledger):
    ledger.record(securities(), prices())
    ledger.launch("cnbc-300-2009", on=DAYS[0])
    ledger.amend("cnbc-300-2009", to="cnbc-300", on=DAYS[35], reason="board")
    assert of_kind(ledger.upcoming(), "review") == [(date(2024, 9, 23), "cnbc-300-2009", None)]


def test_the_calendar_file(tmp_path):
    db, path = tmp_path / "l.db", tmp_path / "dates.ics"
    with Ledger(db) as ledger:
        ledger.record(securities(), prices(), [fact("rename", 35, name="A; B, C\\ END:VEVENT " + "é" * 90)])
        ledger.launch("all-cap", on=DAYS[29])
        with pytest.raises(InputError, match="is no calendar"):
            ledger.upcoming(ical=db)
    assert cli(db, ["upcoming", "--ical", str(path)]).exit_code == 0
    rename, update = Calendar.from_ical(path.read_bytes()).walk("VEVENT")
    assert (rename["summary"], rename.decoded("dtstart")) == ("AAA: rename", DAYS[35])
    assert "A; B, C\\ END:VEVENT éé" in rename["description"]
    assert update.decoded("dtstart") == date(2024, 6, 24)
    again = Calendar.from_ical(cli(db, "upcoming --format ics").stdout_bytes).walk("VEVENT")
    assert [event["uid"] for event in again] == [rename["uid"], update["uid"]]


def test_the_schedule_runs_to_an_end_that_is_years_away(ledger):
    ledger.record(securities(), prices(days=range(2)))
    ledger.launch("global-100", on=DAYS[0])
    rows = ledger.upcoming(end="2028-12-31")
    # The launch is in April 2024, so the months run from June 2024 to December 2028.
    quarters = [(year, month) for year in range(2024, 2029) for month in (3, 6, 9, 12)][1:]
    for kind in ("quarterly_update", "review"):
        assert [(row.date.year, row.date.month) for row in rows if row.kind == kind] == quarters


def test_a_review_that_takes_effect_in_the_new_year_is_listed_once(ledger):
    ledger.record(securities(), prices(days=range(2)))
    review = {"months": [12], "implemented_at": {"day": "last-session"}}
    selection = {"policy": "largest", "seats": 2}
    ledger.launch(rulebook_from({"selection": selection, "review": review}, "own"), on=DAYS[0])
    rows = ledger.upcoming(end="2028-12-01")
    assert [row.date.year for row in rows if row.kind == "review"] == [2025, 2026, 2027, 2028]
