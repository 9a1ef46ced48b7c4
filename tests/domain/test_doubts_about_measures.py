"""The findings at a ranking close: a measure that most lines lack, a stale field, and too few dividends."""

from datetime import timedelta

import pytest

from support.rule_cases import day
from support.rule_findings import findings, record_field

LAUNCH = day("03-04")
SCORE = {"field": "score", "at_least": 0}
YIELD = {"field": "dividend_yield", "at_most": 0.2}


def test_half_of_the_lines_may_lack_a_field(case):
    case.priced(A=10, B=10, C=10, D=10)
    record_field(case, "score", LAUNCH, A=1, B=1)
    case.run("03-04", screens=[SCORE])
    assert findings(case) == []


@pytest.mark.parametrize(
    ("missing", "outcome", "days"),
    [("fail", "are not eligible", ["03-04", "03-15"]), ("pass", "pass its screen", ["03-04"])],
)
def test_a_field_that_most_lines_lack_is_questioned_at_each_review_unless_they_pass(
    case, missing, outcome, days
):
    case.priced(A=10, B=10, C=10)
    record_field(case, "score", LAUNCH, A=1)
    case.run("03-15", screens=[SCORE | {"missing": missing}], review={"months": [3]})
    assert findings(case) == [(day(on), "missing-field", "score", 1) for on in days]
    assert f"2 of 3 lines have no score, so they {outcome}." in " ".join(case.warnings)


def test_a_list_that_becomes_sparse_is_questioned_when_it_does(case):
    case.priced(A=10, B=10, C=10)
    record_field(case, "score", LAUNCH, A=1, B=1)
    record_field(case, "score", "03-06", B=None)
    case.run("03-15", screens=[SCORE | {"missing": "pass"}], review={"months": [3]})
    assert findings(case) == [(day("03-15"), "missing-field", "score", 1)]


def test_a_field_must_cover_the_lines_that_only_another_field_or_a_missing_measure_rules_out(case):
    case.priced({"icb": "1010"}, A=10, B=10)
    case.priced(C=10)
    record_field(case, "score", LAUNCH, A=1)
    record_field(case, "other", LAUNCH, A=1, B=-1, C=1)
    case.run("03-04", screens=[SCORE | {"field": "other"}, {"field": "icb", "one_of": ["10"]}, SCORE])
    assert findings(case) == [(LAUNCH, "missing-field", "score", 1)]


@pytest.mark.parametrize(
    ("ages", "is_stale"),
    [([400, 400, 0], False), ([401, 401, 0], True), ([401, 401, 0, 0], False), ([401, 0, 0], False)],
)
def test_a_field_is_stale_if_more_than_half_of_its_values_are_over_400_days_old(case, ages, is_stale):
    case.security("BLANK")
    for number, age in enumerate(ages):
        case.security(f"S{number}")
        record_field(case, "score", LAUNCH - timedelta(days=age), **{f"S{number}": 1})
    case.run("03-04", screens=[SCORE])
    assert findings(case) == [(LAUNCH, "stale-field", "score", 1)] * is_stale


@pytest.mark.parametrize(
    ("first_close", "paid", "is_found"),
    [
        ("2023-03-06", "2023-03-06", True),  # 364 days before the launch
        ("2023-03-06", "2023-03-03", False),
        ("2023-03-03", "2023-03-06", False),
        ("03-01", None, True),
    ],
)
def test_a_first_yield_needs_a_year_of_closes_or_a_dividend_from_before_them(
    pair, first_close, paid, is_found
):
    pair.security("UNPRICED", None)
    pair.close(first_close, A=10)
    if paid:
        pair.fact("dividend", "A", paid, amount=0.1)
    pair.run("03-04", screens=[YIELD])
    assert findings(pair) == [(LAUNCH, "missing-field", "dividend_yield", 1)] * is_found


def test_exactly_a_year_of_closes_is_enough_for_a_yield(pair):
    pair.close("2023-03-06", A=10)
    pair.start = "03-05"
    pair.run("03-05", screens=[YIELD])
    assert findings(pair) == []
