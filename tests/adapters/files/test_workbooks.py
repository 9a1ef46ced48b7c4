import io
import zipfile
from datetime import date, time

import pytest
import xlsxwriter

from support.files.file_samples import EXPECTED, MARCH_4, TABLES, as_workbook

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
