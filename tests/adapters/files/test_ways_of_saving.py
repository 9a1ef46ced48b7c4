"""Each way of saving, for each table, gives what the clean file gives."""

import codecs
import csv
import gzip
import io
import zipfile
from datetime import date
from decimal import Decimal

import pytest

from groundrules.adapters.files.formats import delimited
from groundrules.adapters.files.readers.batch import read_rows, read_sources
from support.files.file_samples import (
    EXPECTED,
    TABLES,
    as_csv,
    as_json,
    as_objects,
    as_workbook,
    contents,
    first,
)

SYNONYMS = {
    "security": "Symbol", "price": "Close", "date": "Trade Date", "effective": "Ex-Date", "kind": "Type",
    "currency": "CCY", "shares": "Shares Outstanding", "rate": "FX Rate", "withholding": "Tax Rate",
    "free_float": "Free Float", "id": "Event ID",
}  # fmt: skip


def cells(rows, kinds, change, columns=None):
    def changed(name, cell):
        return change(cell) if type(cell) in kinds and (columns is None or name in columns) else cell

    return [rows[0], *([changed(*pair) for pair in zip(rows[0], row, strict=True)] for row in rows[1:])]


def dates(pattern):
    return lambda rows: as_csv(cells(rows, [date], lambda day: day.strftime(pattern)))


def numbers(thousands, mark, delimiter):
    marks = str.maketrans({",": thousands, ".": mark})
    return lambda rows: as_csv(cells(rows, [int, float], lambda n: f"{n:,}".translate(marks)), delimiter)


def money(pattern):
    return lambda rows: as_csv(cells(rows, [float], pattern.format, ["price", "amount"]))


def zipped(text):
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("data.csv", text)
    return content.getvalue()


def serial(day):
    return (day - date(1899, 12, 30)).days


def percent(fraction):
    return f"{Decimal(str(fraction)) * 100}%"


WAYS = {
    "clean": as_csv,
    "utf-8 with a mark": lambda rows: as_csv(rows).encode("utf-8-sig"),
    "utf-16": lambda rows: as_csv(rows, "\t", "\r\n").encode("utf-16"),
    "utf-16 big-endian": lambda rows: codecs.BOM_UTF16_BE + as_csv(rows).encode("utf-16-be"),
    "utf-32": lambda rows: as_csv(rows).encode("utf-32"),
    "gzip": lambda rows: gzip.compress(as_csv(rows).encode()),
    "zip": lambda rows: zipped(as_csv(rows)),
    "semicolons": lambda rows: as_csv(rows, ";"),
    "tabs": lambda rows: as_csv(rows, "\t"),
    "pipes": lambda rows: as_csv(rows, "|"),
    "a sep= line": lambda rows: "sep=;\n" + as_csv(rows, ";"),
    "crlf": lambda rows: as_csv(rows, ending="\r\n"),
    "cr": lambda rows: as_csv(rows, ending="\r"),
    "cr cr lf": lambda rows: as_csv(rows, ending="\r\r\n"),
    "no last line end": lambda rows: as_csv(rows).rstrip("\n"),
    "all quoted": lambda rows: as_csv(rows, quoting=csv.QUOTE_ALL),
    "a title": lambda rows: "Prices and more, for March\nDate:,25/03/2024\n\n" + as_csv(rows),
    "blank rows": lambda rows: "\n,,\n" + as_csv(rows, ending="\n\n") + ",,,\n",
    "blank columns": lambda rows: as_csv([[None, row[0], None, *row[1:], None, None] for row in rows]),
    "short rows": lambda rows: "".join(line.rstrip(",") + "\n" for line in as_csv(rows).splitlines()),
    "a footer": lambda rows: as_csv(rows) + "\nSource: a vendor, all rights reserved\nEnd of file\n",
    "a total": lambda rows: as_csv([*rows, ["Total", *[None] * (len(rows[0]) - 2), 99]]),
    "two files joined": lambda rows: as_csv(rows[:2]) + as_csv([rows[0], *rows[2:]]),
    "a row twice": lambda rows: as_csv([*rows, rows[1]]),
    "a column of notes": lambda rows: as_csv([[*rows[0], "Notes"], *([*row, "a\nb"] for row in rows[1:])]),
    "a pandas index": lambda rows: as_csv([[at or None, *row] for at, row in enumerate(rows)]),
    "shouted headers": lambda rows: as_csv([[f" {name.upper()}\xa0" for name in rows[0]], *rows[1:]]),
    "synonyms": lambda rows: as_csv([[SYNONYMS.get(name, name) for name in rows[0]], *rows[1:]]),
    "columns reversed": lambda rows: as_csv([row[::-1] for row in rows]),
    "padded cells": lambda rows: as_csv(cells(rows, [str, int, float, date], "  {} ".format)),
    "ids as formulas": lambda rows: as_csv(cells(rows, [str], '="{}"'.format, ["security", "id", "gcs"])),
    "N/A": lambda rows: as_csv(cells(rows, [type(None)], lambda _: "N/A")),
    "codes that lost a zero": lambda rows: as_csv(cells(rows, [str], int, ["gcs"])),
    "decimal commas": numbers("", ",", ";"),
    "quoted decimal commas": numbers("", ",", ","),
    "thousands commas": numbers(",", ".", ","),
    "thousands points": numbers(".", ",", ";"),
    "thousands spaces": numbers("\u202f", ",", ";"),
    "thousands apostrophes": numbers("'", ".", ";"),
    "dollar signs": money("${:,}"),
    "signs after": money("{} ¥"),
    "percentages": lambda rows: as_csv(cells(rows, [float], percent, ["free_float", "withholding"])),
    "25.03.2024": dates("%d.%m.%Y"),
    "25/03/2024": dates("%d/%m/%Y"),
    "03/25/2024": dates("%m/%d/%Y"),
    "03/25/24": dates("%m/%d/%y"),
    "25-Mar-24": dates("%d-%b-%y"),
    "March 25, 2024": dates("%B %d, %Y"),
    "20240325": dates("%Y%m%d"),
    "2024/03/25": dates("%Y/%m/%d"),
    "timestamps": dates("%Y-%m-%d 00:00:00-05:00"),
    "serials": lambda rows: as_csv(cells(rows, [date], serial)),
    "json": lambda rows: as_json(as_objects(rows)),
    "json under a key": lambda rows: as_json({"count": 1, "data": as_objects(rows)}),
    "json as lists": as_json,
    "json in utf-16": lambda rows: as_json(as_objects(rows)).encode("utf-16"),
    "json lines": lambda rows: "\n\n".join(map(as_json, as_objects(rows))),
    "xlsx": lambda rows: as_workbook({"Data": rows}),
    "xlsx with serials": lambda rows: as_workbook({"Data": cells(rows, [date], serial)}),
    "xlsx with a title and notes": lambda rows: as_workbook(
        {
            "Read me": [["Made by hand"]],
            "Data": [[], [None, "Report"], [], *([None, *r] for r in rows)],
            "3": [],
        }
    ),
}


@pytest.mark.parametrize("table", TABLES)
@pytest.mark.parametrize("way", WAYS)
def test_it_reads_as_the_clean_file_does(files, way, table):
    assert files.read(WAYS[way](TABLES[table])) == {table: EXPECTED[table]}


@pytest.mark.parametrize("table", ["prices", "rates"])
@pytest.mark.parametrize("way", [way for way in WAYS if not way.startswith(("json", "xlsx"))])
def test_a_large_file_reads_as_a_small_one_does(files, monkeypatch, way, table):
    content = WAYS[way](TABLES[table])
    small = files.batch(content)
    monkeypatch.setattr(delimited, "BULK_BYTES", 0)
    large = files.batch(content)
    assert contents(large) == {table: EXPECTED[table]}
    assert first(getattr(large, table)).row.tolist() == first(getattr(small, table)).row.tolist()
    assert large.readings == small.readings


@pytest.mark.parametrize("table", TABLES)
def test_rows_in_memory(table):
    assert contents(read_rows(as_objects(TABLES[table]))) == {table: EXPECTED[table]}


def test_one_workbook_holds_every_table(files):
    assert files.read(as_workbook(TABLES)) == EXPECTED


def test_one_json_file_holds_every_table(files):
    assert files.read(as_json({name: as_objects(rows) for name, rows in TABLES.items()})) == EXPECTED


def test_files_are_told_apart_by_columns_and_not_by_name(files):
    paths = [files.save(as_csv(rows), f"{number}.txt") for number, rows in enumerate(TABLES.values())]
    batch = read_sources(paths, {})
    assert contents(batch) == EXPECTED
    assert batch.sources == ["0.txt", "1.txt", "2.txt", "3.txt", "4.txt"]
    assert (len(batch.readings), batch.warnings) == (5, [])


def test_the_reading_says_what_was_done(files):
    text = "Bericht\nDatum;Ticker;Close;Börse\n25.03.2024;A;1,5;X\n26.03.2024;A;N/A;X\nQuelle: Börse\n"
    assert files.batch(text).readings == [
        "data.csv (UTF-8, semicolon-separated): 1 price of 1 security on 2024-03-25; header on row 2; "
        "Datum as date, Ticker as security, Close as price; ignored Börse; "
        "footer from row 5 ('Quelle: Börse') left out; dates day-first; decimal commas; 1 cell with no close."
    ]


@pytest.mark.parametrize("units", [",$,$", ",$,¥", "---,---,---"])
def test_a_row_of_units_is_not_the_header_of_a_wide_table(files, units):
    read = files.read(f"Date,EURUSD,USDJPY\n{units}\n2024-03-04,1.0925,147.85\n")
    assert [row[1:3] for row in read["rates"]] == [("EUR/USD", 1.0925), ("USD/JPY", 147.85)]


@pytest.mark.parametrize("header", ["price\n,,£", "Price (£)", "Price (GBP)", "Price (ZAR)"])
def test_closes_that_state_their_currency_are_not_scaled_into_its_pence_as_well(files, header):
    text = f"date,security,{header}\n2024-03-04,A,8.15\n"
    assert "Do not scale it as well" in files.refusal(text, scale={"price": 100})


def test_a_row_of_units_counts_as_units_in_the_header_do(files):
    batch = files.batch("date,security,price\n,,£\n2024-03-04,A,8.15\n")
    [closes] = batch.prices
    assert closes.currency == "GBP"
    assert "row 2 taken as part of the header" in batch.readings[0]
    floats = "security,currency,country,shares,free_float\n,,,#,%\nA,USD,US,20,1\n"
    assert "a fraction or a percentage" in files.refusal(floats)
    assert [row.free_float for row in files.read(floats + "B,USD,US,20,55\n")["securities"]] == [0.01, 0.55]
