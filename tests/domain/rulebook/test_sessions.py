"""Which closures count for a year, and for the dates of a review."""

from datetime import date

import pytest

from groundrules.domain.rulebook.sessions import Closure, Sessions

FRIDAY, JUNE = date(2024, 6, 21), date(2024, 6, 1)


def test_a_closure_counts_for_each_year_that_it_touches_and_no_other():
    sessions = Sessions([Closure(date(2023, 12, 29), date(2024, 1, 2))])
    assert [year for year in range(2021, 2027) if sessions.has_closure_in(year)] == [2023, 2024]


# 3 March is 90 days before 1 June.
@pytest.mark.parametrize(
    ("announced", "is_planned"),
    [(None, True), (date(2024, 1, 2), True), (date(2024, 3, 3), True), (date(2024, 3, 4), False)],
)
def test_a_closure_moves_a_review_only_with_ninety_days_notice(announced, is_planned):
    sessions = Sessions([Closure(FRIDAY, FRIDAY, announced)])
    assert FRIDAY not in sessions
    assert (FRIDAY not in sessions.planned_for(JUNE)) == is_planned
