"""Somebody else's constituents and levels, with the rounding of each column."""

from datetime import date

import pytest

from groundrules.adapters.files.readers.figures import read_figures
from groundrules.domain.errors import InputError


def test_constituents(files):
    text = (
        "Ticker,ISIN,Price,Shares (m),Weight (%),Float\nA,US0378331005,£12.50,1.5,60.25,0.5\nB,,7,2,39.75,\n"
    )
    first, second = read_figures(files.save(text), {}).lines
    assert (first.names, first.currency, second.names) == (("A", "US0378331005"), "GBP", ("B",))
    assert first.figures == {
        "price": (12.5, 0.01),
        "shares": (1_500_000, 100_000),
        "investability": (0.5, 0.1),
        "weight": pytest.approx((0.6025, 0.0001)),
    }


@pytest.mark.parametrize(
    "text",
    ["date,level\n2024-03-04,1000.25\n", "Date,Ticker,Open,Close\n2024-03-04,^IDX,1,1000.25\n"],
)
def test_levels(files, text):
    [level] = read_figures(files.save(text), {}).levels
    assert (level.day, level.figures) == (date(2024, 3, 4), {"level": (1000.25, 0.01)})


def test_full_precision_has_no_step():
    [line] = read_figures([{"security": "A", "weight": 1 / 3}], {}).lines
    assert line.figures["weight"] == (1 / 3, 0)


def test_a_file_that_is_neither(files):
    with pytest.raises(InputError, match="lacks"):
        read_figures(files.save("a,b\n1,2\n"), {})


def test_a_title_whose_date_is_ambiguous_brings_a_warning(files):
    theirs = read_figures(files.save("Holdings as of 03/04/2024\n\nticker,shares\nA,5\nB,6\n"), {})
    assert [line.day for line in theirs.lines] == [None, None]
    assert ["row 1" in warning for warning in theirs.warnings] == [True]
