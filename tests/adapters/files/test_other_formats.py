"""Parquet, .xls, .ods, folders and data frames give what CSV does."""

import io
import random
import zipfile
from datetime import date

import numpy as np
import pandas as pd
import polars as pl
import pytest
import xlsxwriter
import xlwt

from groundrules.adapters.files import limits
from groundrules.adapters.files.formats.open_document import ods_grids
from groundrules.adapters.files.readers.batch import read_sources
from groundrules.adapters.files.values.cells import as_text
from groundrules.domain.errors import InputError, Place
from support.files.file_samples import EXPECTED, MARCH_4, MARCH_25, TABLES, as_csv, contents, terms_of

SECURITIES = ["security", "currency", "country", "shares", "free_float"]
WIDE = [(MARCH_4, "AAA", 10.1, None), (MARCH_4, "BBB", 2, None), (MARCH_25, "AAA", 11, None)]


def as_xls(rows, *, from_1904=False, change=lambda sheet: None):
    book = xlwt.Workbook()
    book.dates_1904 = from_1904
    sheet, day = book.add_sheet("S"), xlwt.easyxf(num_format_str="YYYY-MM-DD")
    for number, row in enumerate(rows):
        for column, cell in enumerate(row):
            if cell is not None:
                sheet.write(number, column, cell, *[day] * isinstance(cell, date))
    change(sheet)
    book.save(content := io.BytesIO())
    return content.getvalue()


def as_ods(rows):
    frame = pd.DataFrame(rows[1:], columns=rows[0], dtype=object)
    frame.to_excel(content := io.BytesIO(), engine="odf", index=False)
    return content.getvalue()


def as_parquet(rows):
    pl.DataFrame(rows[1:], schema=rows[0], orient="row").write_parquet(content := io.BytesIO())
    return content.getvalue()


def by_xlsxwriter(rows, **settings):
    with xlsxwriter.Workbook(content := io.BytesIO(), settings) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
    return content.getvalue()


def ods_with(cells):
    original = zipfile.ZipFile(io.BytesIO(as_ods([SECURITIES, ["A", "USD", "US", 5, "HERE"]])))
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for name in original.namelist():
            before, found, after = original.read(name).partition(b"HERE")
            if found:
                before, after = before.rpartition(b"<table:table-cell")[0], after.partition(b"table-cell>")[2]
            archive.writestr(name, before + cells * bool(found) + after)
    return content.getvalue()


def read(*sources, **options):
    return contents(read_sources(sources, options))


@pytest.mark.parametrize("table", TABLES)
@pytest.mark.parametrize("save", [as_xls, as_ods, as_parquet])
def test_each_table_in_each_format(files, table, save):
    assert files.read(save(TABLES[table])) == {table: EXPECTED[table]}


@pytest.mark.parametrize("table", TABLES)
def test_each_table_as_a_frame(table):
    header, *rows = TABLES[table]
    for frame in (pd.DataFrame(rows, columns=header), pl.DataFrame(rows, schema=header, orient="row")):
        assert read(frame) == {table: EXPECTED[table]}
    assert read(pd.DataFrame(rows, columns=header).convert_dtypes().set_index(header[0])) == {
        table: EXPECTED[table]
    }


@pytest.mark.parametrize("save", [as_xls, as_ods, as_parquet])
def test_damaged_files_are_read_or_refused(files, save):
    content, chance, refused = save(TABLES["prices"]), random.Random(14), 0
    for _ in range(40):
        at = chance.randrange(len(content))
        try:
            files.batch(content[:at] + chance.randbytes(2) + content[at + chance.choice((2, 2, 900)) :])
        except InputError:
            refused += 1
    assert refused


def test_formulas_that_were_never_calculated(files):
    row = ["A", "USD", "US", 5]
    for content in (
        by_xlsxwriter([SECURITIES, [*row, "=0.5+0.25"]]),
        as_xls([SECURITIES, [*row, xlwt.Formula("0.5+0.25")]]),
        as_xls([SECURITIES, row], change=lambda sheet: sheet.row(1).set_cell_error(4, "#DIV/0!")),
        ods_with(b'<table:table-cell table:formula="of:=0.5+0.25"/>'),
    ):
        assert "row 2, column free_float" in files.refusal(content)
    assert files.read(by_xlsxwriter([SECURITIES, [*row, 0]]))["securities"][0].free_float == 0


def test_an_ods_that_repeats_a_cell_past_the_limit(files):
    cells = b'<table:table-cell table:number-columns-repeated="99999999" office:value="1"/>'
    assert "past the limit" in files.refusal(ods_with(cells))


def test_an_ods_as_libreoffice_saves_it(files):
    text = b'<table:table-cell office:value-type="string"><text:p>%s</text:p></table:table-cell>'
    ones = b'<table:table-cell table:number-columns-repeated="2" office:value-type="float" office:value="1"/>'
    blanks = b'<table:table-cell table:number-columns-repeated="16000"/>'
    gap = b'</table:table-row><table:table-row table:number-rows-repeated="%d">' + blanks
    row = b"</table:table-row><table:table-row>" + b"".join(text % each for each in (b"B", b"USD", b"US"))
    batch = files.batch(ods_with(blanks + gap % 3 + row + ones + gap % 1_048_000))
    assert [(place.row, each.shares, each.free_float) for place, each in batch.securities] == [
        (2, 5, None),
        (6, 1, 1),
    ]
    failed = b'<table:table-cell office:value-type="string" office:string-value=""><text:p>#DIV/0!</text:p>'
    assert "row 2, column free_float" in files.refusal(ods_with(failed + b"</table:table-cell>"))


def test_serials_of_the_1904_system(files):
    rows = [["date", "security", "price"], [43993, "A", 5]]
    for content in (by_xlsxwriter(rows, date_1904=True), as_xls(rows, from_1904=True)):
        assert files.read(content)["prices"][0][0] == date(2024, 6, 12)
    assert files.read(by_xlsxwriter(rows))["prices"][0][0] == date(2020, 6, 11)


def test_a_folder_names_each_security_by_its_file(tmp_path):
    (tmp_path / "daily").mkdir()
    (tmp_path / "daily" / "BRK.B.csv").write_text("date,close,volume\n2024-03-04,5,7\n")
    (tmp_path / "ASH.csv").write_text("Date,Dividends\n2024-03-04,0.5\n")
    (tmp_path / "all.csv").write_text("date,ticker,close\n2024-03-04,ELM,6\n")
    (tmp_path / "README.md").write_text("Closes.")
    batch = read_sources([tmp_path], {})
    assert contents(batch)["prices"] == [(MARCH_4, "ELM", 6, None), (MARCH_4, "BRK.B", 5, 7)]
    assert terms_of(batch) == [("dividend", "ASH", MARCH_4, {"amount": 0.5})]
    assert any("README.md" in warning for warning in batch.warnings)


def wide_frame(**index):
    days = pd.DatetimeIndex([MARCH_4, MARCH_25], **index)
    return pd.DataFrame({"AAA": np.float32([10.1, 11]), "BBB": [2, np.nan]}, index=days)


@pytest.mark.parametrize("index", [{}, {"name": "Date"}, {"tz": "Asia/Tokyo"}])
def test_a_wide_frame_and_the_files_that_pandas_saves_of_it(files, index):
    frame = wide_frame(**index)
    assert read(frame) == files.read(frame.to_parquet()) == files.read(frame.to_csv()) == {"prices": WIDE}


def test_series_and_frames_of_several_levels(files):
    frame = wide_frame()
    assert read(frame["AAA"])["prices"] == [WIDE[0], WIDE[2]]
    assert read(frame["AAA"].rename("close"), security="AAA")["prices"] == [WIDE[0], WIDE[2]]
    assert (
        read(frame.astype(str).stack().dropna().rename_axis(["date", "ticker"]).rename("close"))["prices"]
        == WIDE
    )
    download = pd.concat({"Close": frame, "Open": frame}, axis=1, names=["Price", "Ticker"])
    assert (
        read(download, adjusted=True) == files.read(download.to_parquet(), adjusted=True) == {"prices": WIDE}
    )


def test_an_unnamed_index_of_tickers():
    frame = pd.DataFrame({"currency": "USD", "country": "US", "shares": [5]}, index=["A"])
    assert read(frame)["securities"][0].security == "A"


def test_numpy_scalars_in_rows():
    row = {"date": np.datetime64("2024-03-04", "ns"), "security": np.str_("AAA"), "price": np.float32(10.1)}
    assert read([row | {"volume": pd.NA}])["prices"] == WIDE[:1]


def test_a_wrong_cell_of_a_frame_has_its_row_and_column():
    with pytest.raises(InputError, match="table 1, row 2, column AAA"):
        read(wide_frame().assign(AAA=[1.0, -1.0]))


@pytest.mark.parametrize("save", [as_csv, as_parquet])
def test_a_long_table_comes_in_chunks_that_add_up(files, monkeypatch, save):
    rows = [[date(2024, 1, 1 + number % 28), f"S{number // 28}", number + 0.5] for number in range(20_000)]
    whole = files.batch(content := save([["date", "security", "price"], *rows]))
    monkeypatch.setattr(limits, "CHUNK_CELLS", 9_000)
    parts = files.batch(content)
    assert len(parts.prices) > 1 and parts.readings == whole.readings
    assert sorted(contents(parts)["prices"]) == sorted((*row, None) for row in rows)


def test_a_percentage_in_an_ods(files):
    cell = b'<table:table-cell office:value-type="percentage" office:value="0.55"/>'
    [grid] = ods_grids(io.BytesIO(ods_with(cell)), Place("book"), None)
    assert as_text(list(grid.rows())[1][-1]) == "55%"
    assert files.read(ods_with(cell))["securities"][0].free_float == 0.55
