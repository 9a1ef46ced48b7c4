"""The fields table, with a row for each value or a column for each field."""

from datetime import date

import attrs
import pytest

from groundrules import InputError
from support.files.file_samples import MARCH_4, as_workbook, contents

LONG = "effective,security,field,value\n"


def values(batch):
    return [attrs.astuple(each)[1:] for _, each in batch.fields]


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("0", 0),
        ("-1.5", -1.5),
        ("4%", 0.04),
        ('"1,234.5"', 1234.5),
        ("0500", "0500"),
        ("AA+", "AA+"),
        ("", None),
    ],
)
def test_any_number_or_text(files, cell, value):
    batch = files.batch(f"{LONG}2024-03-04,A,score,{cell}\n")
    assert values(batch) == [("A", "score", value)] and batch.fields[0][1].effective == MARCH_4


def test_a_word_for_nothing_is_blank_only_among_numbers(files):
    rows = ("A,score,1", "B,score,NA", "A,region,EU", "B,region,NA")
    batch = files.batch(LONG + "".join(f"20240304,{row}\n" for row in rows))
    assert [each[2] for each in values(batch)] == [1, None, "EU", "NA"]


def test_a_workbook_with_other_names(files):
    rows = [["Date", "Ticker", "Field", "Value"], [MARCH_4, "A", "score", -2]]
    assert values(files.batch(as_workbook({"S": rows}))) == [("A", "score", -2)]


def test_bad_rows_are_refused(files):
    assert "row 2, column field" in files.refusal(f"{LONG}20240304,A,,1\n")
    assert "also on row 2" in files.refusal(f"{LONG}20240304,A,score,1\n20240304,A,score,2\n")


def test_columns_beside_closes(files):
    text = "date;ticker;close;Score;theme\n20240304;A;5;-0,5;ai\n20240304;B;6;;\n"
    batch = files.batch(text, fields="score,theme")
    assert values(batch) == [
        ("A", "score", -0.5),
        ("B", "score", None),
        ("A", "theme", "ai"),
        ("B", "theme", None),
    ]
    assert len(contents(batch)["prices"]) == 2 and "ignored" not in " ".join(batch.readings)


def test_columns_of_a_table_that_holds_nothing_else(files):
    text, options = "Ticker,Div Yield\nA,3\n", {"columns": {"Div Yield": "dy"}, "fields": ["dy"]}
    assert files.offers(text, **options) == [{"date": ...}]
    batch = files.batch(text, date=date(2024, 3, 4), scale={"Div Yield": 0.01}, **options)
    assert values(batch) == [("A", "dy", 0.03)] and not contents(batch) and not batch.warnings


def test_a_column_that_no_table_has_is_refused(files):
    text = "date,ticker,close,score\n20240304,A,5,1\n"
    assert "Did you mean 'score'" in files.refusal(text, fields="scor")


def test_a_percentage_among_plain_scores_is_refused_and_among_fractions_is_not(files):
    def rows(*cells):
        return LONG + "".join(f"2024-03-04,S{n},score,{cell}\n" for n, cell in enumerate(cells))

    assert [each[2] for each in values(files.batch(rows("0.4", "80%")))] == [0.4, 0.8]
    with pytest.raises(InputError, match="percentage") as refusal:
        files.batch(rows("40", "80%", "90"))
    assert [problem.place.row for problem in refusal.value.problems] == [3]
