"""Faults that only an index's own rules can see are findings, and hold their day."""

from datetime import timedelta

import attrs
import pytest

from groundrules import HeldError, InputError, Ledger
from groundrules.adapters.rulebooks.built_ins import built_in
from groundrules.adapters.rulebooks.loading import rulebook_from
from groundrules.domain.index_days import index_days
from groundrules.domain.rulebook.model import Capping
from support.rule_cases import INDEX, day
from support.rule_findings import findings

SCREENED = {"screens": [{"field": "score", "at_least": 0}], "review": {"months": [3]}}


def scores(case, on, securities, value=1):
    rows = [{"effective": day(on), "security": s, "field": "score", "value": value} for s in securities]
    case.ledger.record(rows)


def test_steps_that_leave_the_large_weights_above_their_total(case):
    # No file can state this any longer, but a ledger may hold it. The steps end at 22.5, 20, 15 and 10%.
    stepped = {"limit": 0.225, "steps": (0.2, 0.15, 0.1), "large": 0.045, "large_total": 0.45, "rest": 0.045}
    case.priced(A=900, B=800, C=700, D=600, **{f"S{number}": 10 for number in range(20)})
    case.record("03-04")
    rulebook = attrs.evolve(built_in("all-cap"), capping=Capping(policy="stepped", **stepped))
    case.ledger.launch(rulebook, as_=INDEX, on=day("03-04"))
    assert findings(case) == [(day("03-04"), "outside-limits", "", 0.675 - 0.45)]


def test_drift_and_given_factors_are_no_breach(case):
    case.priced(A=80, B=10, C=10)
    case.close("03-05", A=160)
    case.run("03-06", constituents={"A": 0.5, "B": 1, "C": 1}, capping={"policy": "flat", "limit": 0.5})
    assert findings(case) == []


def test_a_group_limit_that_is_dropped_is_a_breach(case):
    case.priced(A=10, B=10)
    case.security("J", 20, country="JP")
    case.fact("deletion", "J", "03-05")
    limits = {"policy": "flat", "limit": 1, "group_limits": [{"by": "country", "limit": 0.6}]}
    case.run("03-18", review={"months": [3]}, capping=limits)
    assert findings(case) == [(day("03-18"), "outside-limits", "", 0.4)]


def test_a_limit_on_a_code_that_most_of_the_index_lacks(case):
    case.priced(A=70)
    case.priced({"icb": "1010"}, B=30)
    case.run("03-04", capping={"policy": "flat", "limit": 1, "group_limits": [{"by": "icb", "limit": 0.5}]})
    assert findings(case) == [(day("03-04"), "missing-field", "icb", 0.7)]


@pytest.mark.parametrize(("ended", "found"), [("AB", False), ("ABC", True)])
def test_a_field_that_most_lines_lack(case, ended, found):
    case.priced(A=10, B=10, C=10, D=10)
    scores(case, "03-04", "ABCD")
    scores(case, "03-06", ended, value=None)
    case.run("03-18", **SCREENED)
    assert findings(case) == [(day("03-15"), "missing-field", "score", 1)] * found


def test_a_field_need_not_cover_lines_that_other_screens_rule_out(case):
    case.priced(A=10)
    case.priced({"country": "JP"}, B=10, C=10)
    scores(case, "03-04", "A")
    case.run("03-04", screens=[*SCREENED["screens"], {"field": "country", "one_of": ["US"]}])
    assert findings(case) == []


def test_a_sparse_list_of_lines_to_leave_out_is_questioned_once(case):
    case.priced(A=10, B=10, C=10)
    scores(case, "03-04", "A", value=-1)
    case.run("03-18", **SCREENED | {"screens": [{"field": "score", "at_least": 0, "missing": "pass"}]})
    assert findings(case) == [(day("03-04"), "missing-field", "score", 1)]


@pytest.mark.parametrize(
    ("days_before", "found"),
    [
        ([400], False),
        ([401], True),
        ([181, 151, 121, 91], False),  # monthly, and 2 x 30 + 31 days old
        ([182, 152, 122, 92], True),
        ([152, 122, 92], False),  # too few dates to show a rhythm
    ],
)
def test_a_field_that_has_gone_stale(pair, days_before, found):
    for number, days in enumerate(days_before):
        scores(pair, day("03-04") - timedelta(days=days), "AB", value=number)
    pair.run("03-04", **SCREENED)
    assert findings(pair) == [(day("03-04"), "stale-field", "score", 1)] * found


def test_a_calendar_is_needed_for_each_year_that_the_index_reaches(case):
    case.start = "12-16"
    case.priced(A=10)
    case.fact("market_closure", None, "12-25", country="US")
    case.fact("market_closure", None, "2025-01-20", country="GB")
    review = {"months": [12], "implemented_at": {"day": "last-session"}}
    case.run("2025-01-06", calendar="US", review=review, weighting={"policy": "equal"})
    # December's review is announced on the 31st, and takes effect on the first session of 2025.
    assert findings(case) == [(day(on), "no-closures", "US", 1) for on in ("12-31", "2025-01-02")]


def test_a_reference_close_from_before_the_first_price(pair):
    pair.exception("recap", None, "03-12", index=INDEX, announced="03-04", reference=day("02-28"))
    pair.run("03-12", weighting={"policy": "equal"})
    assert findings(pair) == [(day("03-12"), "missing-field", "price", 1)]


@pytest.mark.parametrize("on", ["03-04", "03-18"])
def test_a_launch_or_a_review_that_leaves_no_constituent(pair, on):
    scores(pair, "03-01", "AB")
    scores(pair, "03-04" if on == "03-04" else "03-06", "AB", value=-1)
    pair.run(on, **SCREENED)
    assert findings(pair) == [(day(on), "empty", "", 1)]


@pytest.mark.parametrize(("paid", "found"), [("03-01", False), ("03-04", True)])
def test_yields_that_rest_on_no_dividend_from_before_the_first_close(pair, paid, found):
    pair.fact("dividend", "A", paid, amount=0.1)
    pair.run("03-18", screens=[{"field": "dividend_yield", "at_most": 0.2}], review={"months": [3]})
    assert findings(pair) == [(day("03-04"), "missing-field", "dividend_yield", 1)] * found


def test_a_launch_must_be_on_a_session(pair):
    pair.fact("market_closure", None, "03-04", country="US")
    with pytest.raises(InputError, match="Launch on 2024-03-01 or 2024-03-05"):
        pair.run("03-05", calendar="US")


def test_an_entrant_above_the_limit_holds_its_day_until_it_is_acknowledged():
    days = list(index_days(day("03-04"), day("03-08")))
    securities = [{"security": name, "currency": "USD", "country": "US", "shares": 1000} for name in "ABC"]
    securities.append(securities[0] | {"security": "BIG", "shares": 7000, "joined": days[2]})
    closes = [
        {"date": on, "security": row["security"], "price": 10 + number / 100}
        for number, on in enumerate(days)
        for row in securities
    ]
    capped = {"selection": {"policy": "all"}, "capping": {"policy": "flat", "limit": 0.4}}
    with Ledger(":memory:", by="test") as ledger:
        ledger.record(securities, closes)
        ledger.launch(rulebook_from(capped, INDEX), on=days[0])
        with pytest.raises(HeldError):
            ledger.run()
        assert ledger.levels()[-1].date == days[1]
        (finding,) = ledger.check()
        assert (finding.kind, finding.security, finding.date) == ("entrant-above-limit", "BIG", days[2])
        ledger.acknowledge(finding.id, reason="A recap is on its way")
        ledger.run()
        assert ledger.levels()[-1].date == days[-1]
