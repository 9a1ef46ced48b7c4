import io
import zipfile
from datetime import date, time

import pytest
import xlsxwriter

from groundrules.adapters.files.readers.figures import read_figures
from support.files.file_samples import EXPECTED, MARCH_4, TABLES, as_workbook, first

SECURITIES = ["security", "currency", "country", "shares", "free_float"]


def test_one_sheet_can_be_chosen(files):
    book = as_workbook(TABLES)
    assert files.read(book, sheet="Rates") == files.read(book, sheet="3") == {"rates": EXPECTED["rates"]}
    assert "Did you mean 'rates'" in files.refusal(book, sheet="rate")


def test_a_hidden_sheet_is_read_only_on_request(files):
    def hide(book):
        book["rates"].sheet_state = "hidden"

    book = as_workbook({name: TABLES[name] for name in ("prices", "rates")}, hide)
    batch = files.batch(book)
    assert not batch.rates and "sheet rates was left out: it is hidden" in batch.warnings[0]
    assert files.read(book, sheet="rates") == {"rates": EXPECTED["rates"]}


def test_a_broken_sheet_is_not_passed_over(files):
    book = as_workbook({"prices": TABLES["prices"], "lines": [SECURITIES[:3], ["A", "USD", "US"]]})
    assert "sheet lines, row 1: As securities, it lacks shares" in files.refusal(book)


@pytest.mark.parametrize("value", ["#DIV/0!", "=1/2"])
def test_a_failed_or_uncalculated_formula_is_not_a_blank(files, value):
    rows = [[], [None, None, *SECURITIES], [None, None, "A", "USD", "US", 5, value]]
    assert "sheet S, row 3, column free_float" in files.refusal(as_workbook({"S": rows}))


def test_ids_are_read_as_they_are_shown(files):
    def pad(book):
        book["S"]["A2"].number_format = "0000"

    rows = [SECURITIES, *([security, "USD", "US", 5] for security in (5, 7203, True, "1.10"))]
    batch = files.batch(as_workbook({"S": rows}, pad))
    assert [each.security for _, each in batch.securities] == ["0005", "7203", "TRUE", "1.10"]
    assert "stored as numbers" in batch.warnings[0]


def test_an_id_or_ratio_that_became_a_date_is_refused(files):
    assert "spoiled" in files.refusal(as_workbook({"S": [SECURITIES, [date(2024, 3, 1), "USD", "US", 5]]}))
    rows = [["kind", "security", "effective", "ratio"], ["split", "A", MARCH_4, time(4, 1)]]
    assert "4-for-1" in files.refusal(as_workbook({"S": rows}))


def test_numbers_keep_their_value_beside_text_with_decimal_commas(files):
    rows = [
        ["date", "security", "price"],
        [MARCH_4, "A", 1.234],
        [MARCH_4, "B", "1.234"],
        [MARCH_4, "C", "2,5"],
    ]
    assert [row[2] for row in files.read(as_workbook({"S": rows}))["prices"]] == [1.234, 1234, 2.5]


def edited(content, part, old, new):
    original = zipfile.ZipFile(io.BytesIO(content))
    assert old in original.read(part)
    with zipfile.ZipFile(result := io.BytesIO(), "w") as archive:
        for name in original.namelist():
            archive.writestr(name, original.read(name).replace(old, new, name == part))
    return result.getvalue()


def test_a_formula_gives_its_saved_result(files):
    with xlsxwriter.Workbook(content := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate([SECURITIES, *([name, "USD", "US", 5] for name in "ABC")]):
            sheet.write_row(number, 0, row)
        sheet.write_formula("E2", "=1/2", value=0.5)
        sheet.write_formula("E4", "=1-1", value=0)
    calculated = edited(content.getvalue(), "xl/workbook.xml", b' fullCalcOnLoad="1"', b"")
    assert [each.free_float for each in files.read(calculated)["securities"]] == [0.5, None, 0]


def test_a_sheet_that_understates_its_size_is_read_whole(files):
    book = edited(as_workbook({"S": TABLES["prices"]}), "xl/worksheets/sheet1.xml", b"A1:D5", b"A1:C2")
    assert files.read(book) == {"prices": EXPECTED["prices"]}


def shown_as(rows, number_format):
    """A workbook whose last column has this number format."""

    def change(book):
        for row in book["S"].iter_rows(min_row=2):
            row[-1].number_format = number_format

    return as_workbook({"S": rows}, change)


@pytest.mark.parametrize(
    ("number_format", "stored"), [("0.0%", (0.555, 1)), ('0.0"%"', (55.5, 100)), ("0.0\\%", (55.5, 100))]
)
def test_percentages_are_read_as_they_are_shown(files, number_format, stored):
    rows = [
        [*SECURITIES[:4], "Float (%)"],
        ["A", "USD", "US", 5, stored[0]],
        ["B", "USD", "US", 5, stored[1]],
    ]
    book = shown_as(rows, number_format)
    assert [each.free_float for each in files.read(book, decimal="comma")["securities"]] == [0.555, 1]


def test_a_funds_weights_that_are_shown_as_percentages(files):
    book = shown_as([["Ticker", "Weight (%)"], ["A", 0.55], ["B", 0.45]], "0%")
    assert [line.figures["weight"].value for line in read_figures(files.save(book), {}).lines] == [0.55, 0.45]


def test_a_percentage_is_no_sum_of_money(files):
    dividend = [["kind", "security", "effective", "amount"], ["dividend", "A", MARCH_4, 0.05]]
    assert "'5%' is a percentage" in files.refusal(shown_as(dividend, "0%"))
    close = [["date", "security", "price", "change"], [MARCH_4, "A", 105, 0.05]]
    assert first(files.batch(shown_as(close, "0%")).prices).previous_close is None


def test_dates_that_a_spreadsheet_may_have_swapped_are_refused(files):
    def book(*days):
        return as_workbook({"S": [["date", "security", "price"], *([day, "A", 5] for day in days)]})

    # 11/03/2024 and 12/03/2024, as a spreadsheet that is set to month-first stores them.
    swapped = book(date(2024, 11, 3), date(2024, 12, 3), "13/03/2024")
    for options in ({}, {"day_first": True}):
        assert [problem.place[1:] for problem in files.error(swapped, **options).problems] == [(4, "date")]
    days = [row[0] for row in files.read(book(MARCH_4, date(2024, 3, 13), "14/03/2024"))["prices"]]
    assert days == [MARCH_4, date(2024, 3, 13), date(2024, 3, 14)]
