"""`closures` lists a market's holidays in a form that `record` takes."""

from datetime import date

import pytest
from click.testing import CliRunner

from groundrules import InputError, NotFoundError
from groundrules.adapters.cli.main import program


def test_new_yorks_holidays_of_2024_leave_out_the_first_of_january(ledger):
    rows = ledger.closures("United States", start="2024-01-01", end="2024-12-31")
    # Good Friday is there, and the public holidays of 14 October and 11 November are not.
    days = [(1, 15), (2, 19), (3, 29), (5, 27), (6, 19), (7, 4), (9, 2), (11, 28), (12, 25)]
    assert [(row.country, row.effective) for row in rows] == [("US", date(2024, *each)) for each in days]


def test_the_commands_output_can_be_recorded(ledger, tmp_path):
    printed = CliRunner().invoke(program, ["closures", "US", "--from", "2024-11-01", "--to", "2024-11-30"])
    (path := tmp_path / "closures.csv").write_text(printed.stdout)
    ledger.record(path)
    assert [(row.date, row.kind) for row in ledger.upcoming()] == [(date(2024, 11, 28), "market_closure")]


def test_a_market_whose_weekend_has_a_friday_is_shut_on_it(ledger):
    assert [row.effective for row in ledger.closures("SA", start="2024-11-04", end="2024-11-10")] == [
        date(2024, 11, 8)
    ]


@pytest.mark.parametrize(
    ("country", "start", "error"),
    [
        ("Narnia", "2024-01-01", InputError),
        ("US", "2025-01-01", InputError),
        ("AN", "2024-01-01", NotFoundError),
    ],
)
def test_what_cannot_be_listed_is_refused(ledger, country, start, error):
    with pytest.raises(error):
        ledger.closures(country, start=start, end="2024-12-31")
