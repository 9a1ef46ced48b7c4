"""Seeded properties of the readers. GROUNDRULES_FUZZ=5000 tries that many examples, unseeded."""

import gzip
import io
import os
import re
import zipfile
from datetime import date
from unittest import mock

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from groundrules.adapters.files.column_names import COLUMNS
from groundrules.adapters.files.formats import bulk, delimited
from groundrules.adapters.files.hints import Hint
from groundrules.adapters.files.readers.batch import read_rows
from groundrules.adapters.files.vendors.profiles import built_in_profiles
from groundrules.domain.errors import InputError
from groundrules.domain.facts import KINDS
from support.files.file_samples import TABLES, Files, as_csv, as_json, as_objects, as_workbook, contents
from support.files.vendor_samples import VENDOR_SAMPLES

FUZZ = int(os.environ.get("GROUNDRULES_FUZZ", 0))
seeded = settings(
    max_examples=FUZZ or 80,
    derandomize=not FUZZ,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)

NAMES = sorted({name for names in COLUMNS.values() for name in names})
AWKWARD = [
    *("", " ", "N/A", "NA", "nan", "inf", "-1", "0", "1", "1e400", "1,5", "1.234", "1,234", "50%", "$", "€5"),
    *("4:1", "1/0", "²", "٣", "2024-03-04", "03/04/2024", "31/31/31", "45363", "Total", "Source: us", "none"),
    *(
        '"',
        '""',
        ",",
        ";",
        "\t",
        "\n",
        "\r",
        "\r\n",
        "\x1b",
        "\ufeff",
        "USD",
        "EUR/USD",
        "US",
        "{",
        "[",
        "true",
    ),
]
words = st.sampled_from(AWKWARD) | st.sampled_from([*NAMES, *KINDS]) | st.text(max_size=6)
options = st.just({}) | st.fixed_dictionaries(
    {},
    optional={
        "table": st.sampled_from(list(TABLES)),
        "day_first": st.booleans(),
        "decimal": st.sampled_from(".,"),
        "skip_incomplete": st.booleans(),
        "adjusted": st.booleans(),
        "ignore": st.lists(st.sampled_from(NAMES), max_size=1),
        "where": st.dictionaries(st.sampled_from(NAMES), words, max_size=1),
        "columns": st.dictionaries(st.sampled_from(NAMES), st.sampled_from(NAMES), max_size=2),
        "date": st.just("2024-03-04"),
        "security": words,
        "base": st.just("EUR"),
        "kind": st.just("split"),
        "timezone": st.just("Asia/Tokyo"),
        "scale": st.dictionaries(st.sampled_from(NAMES), words, max_size=1),
        "drop": st.dictionaries(st.sampled_from(NAMES), words, max_size=1),
        "profile": st.sampled_from(["none", *built_in_profiles()]),
    },
)
WIDE = [["Date", "USD", "JPY"], ["2024-03-04", 1.1, 160], ["2024-03-05", "N/A", 161]]
SCREENER = [
    ["Symbol", "Last Sale", "Market Cap", "Country", "Currency"],
    ["A", "$2.50", 1000, "Japan", "JPY"],
]
STARTS = [*TABLES.values(), WIDE, [["Date", "AAA", "BBB"], *WIDE[1:]], SCREENER]


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    return Files(tmp_path_factory.mktemp("properties"))


def outcome(files, content, **given_options):
    """A batch's contents or a refusal's problems. Anything else that is raised fails the test."""
    try:
        batch = files.batch(content, **given_options)
    except InputError as error:
        assert error.problems and all(
            str(problem).isascii() <= str(problem).isprintable() for problem in error.problems
        )
        assert not any(isinstance(cure, Hint) for cure in error.cures), "a hint was not put into words"
        return [problem.place for problem in error.problems]
    for quotes in (*batch.prices, *batch.rates):
        assert ((quotes.value > 0) & (quotes.value <= 1e15)).all()
        assert len(set(zip(quotes.symbol.tolist(), quotes.day.tolist(), strict=True))) == len(quotes.day)
        assert set(quotes.symbol.tolist()) == set(range(len(quotes.symbols)))
    return contents(batch), [row for quotes in (*batch.prices, *batch.rates) for row in quotes.row.tolist()]


def in_bulk(files, content, chunk_blocks=1000, **given_options):
    small = {"BLOCK_BYTES": 40, "CHUNK_BLOCKS": chunk_blocks}
    with mock.patch.object(delimited, "BULK_BYTES", 0), mock.patch.multiple(bulk, **small):
        return outcome(files, content, **given_options)


@st.composite
def spoiled_rows(draw):
    rows = [list(row) for row in draw(st.sampled_from(STARTS))]
    for _ in range(draw(st.integers(1, 3))):
        row = rows[draw(st.integers(0, len(rows) - 1))]
        row[draw(st.integers(0, len(row) - 1))] = draw(words)
    return rows


def spoiled(data, content):
    for _ in range(data.draw(st.integers(1, 3))):
        at = data.draw(st.integers(0, len(content)))
        piece = data.draw(st.sampled_from(AWKWARD).map(str.encode) | st.binary(max_size=3))
        content = content[:at] + piece + content[at + data.draw(st.integers(0, 6)) :]
    return content


@seeded
@given(
    st.dictionaries(
        st.tuples(
            st.dates(date(1900, 1, 2), date(2199, 12, 31)),
            st.text("ANE015. é,", min_size=1).map("X{}X".format),
        ),
        st.floats(1e-15, 1e15),
        min_size=1,
    ),
    st.sampled_from(",;\t|"),
    st.sampled_from(["{!r}", "{:.17e}", "{:.40g}"]),
)
def test_every_price_comes_back_bit_for_bit(files, prices, delimiter, pattern):
    rows = [TABLES["prices"][0][:3], *([*key, pattern.format(price)] for key, price in prices.items())]
    expected = [(row, (*key, price, None)) for row, (key, price) in enumerate(prices.items(), 2)]
    text = as_csv(rows, delimiter)
    for tables, numbers in (outcome(files, text, decimal="."), in_bulk(files, text, 2, decimal=".")):
        assert sorted(zip(numbers, tables["prices"], strict=True)) == expected


@seeded
@given(spoiled_rows(), options)
def test_wrong_cells_are_read_or_refused_alike_on_both_paths(files, rows, given_options):
    assert outcome(files, as_csv(rows), **given_options) == in_bulk(files, as_csv(rows), **given_options)


@seeded
@given(st.data(), st.sampled_from(STARTS))
def test_damaged_text_is_read_or_refused_alike_on_both_paths(files, data, rows):
    content = spoiled(data, as_csv(rows).encode())
    assert outcome(files, content) == in_bulk(files, content)


@seeded
@given(st.data(), st.sampled_from(STARTS), st.sampled_from(["json", "lines", "gzip", "utf-16"]))
def test_other_damaged_files_are_read_or_refused(files, data, rows, way):
    content = {
        "json": as_json(as_objects(rows)).encode(),
        "lines": "\n".join(map(as_json, as_objects(rows))).encode(),
        "gzip": gzip.compress(as_csv(rows).encode(), mtime=0),
        "utf-16": as_csv(rows).encode("utf-16"),
    }[way]
    assert outcome(files, spoiled(data, content))


BOOK = zipfile.ZipFile(io.BytesIO(as_workbook({"S": TABLES["events"]})))


@seeded
@given(
    st.data(), st.sampled_from([name for name in BOOK.namelist() if name.startswith("xl/")]), st.booleans()
)
def test_damaged_workbooks_are_read_or_refused(files, data, part, inside):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for entry in BOOK.infolist():
            whole = BOOK.read(entry.filename)
            copy = zipfile.ZipInfo(entry.filename)
            archive.writestr(copy, spoiled(data, whole) if inside and entry.filename == part else whole)
    assert outcome(files, content.getvalue() if inside else spoiled(data, content.getvalue()))


anything = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | words,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(NAMES), inner, max_size=4),
    max_leaves=8,
)


@seeded
@given(st.sampled_from(STARTS), st.dictionaries(st.sampled_from(NAMES), anything, max_size=2), anything)
def test_any_values_are_read_or_refused(files, rows, changes, document):
    objects = as_objects(rows)
    try:
        assert read_rows([objects[0] | changes, *objects[1:]]).readings
    except InputError as error:
        assert error.problems
    assert outcome(files, as_json(document))


@seeded
@given(st.data(), st.sampled_from(VENDOR_SAMPLES), options)
def test_damaged_vendors_files_are_read_or_refused(files, data, text, given_options):
    cells = re.split("([,\n])", text)
    for _ in range(data.draw(st.integers(0, 2))):
        cells[data.draw(st.integers(0, len(cells) - 1))] = data.draw(words)
    content = "".join(cells).encode(errors="replace")
    assert outcome(files, spoiled(data, content) if data.draw(st.booleans()) else content, **given_options)


@pytest.mark.parametrize("save", [str.encode, lambda text: gzip.compress(text.encode("utf-16"))])
@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
@pytest.mark.parametrize("foot", ["", "\n", "\nTotal,,55\n", "\nSource: us\n" + ",,\n" * 60])
def test_a_file_may_end_anywhere_in_a_block(files, save, line_end, foot):
    # With a line feed a row has 20 bytes, so every second one ends exactly at a block's 40.
    for count in range(1, 9):
        rows = "".join(f"\n2024-03-04,S{number},1{number}.25" for number in range(count))
        tables, numbers = in_bulk(files, save(f"date,security,price{rows}{foot}".replace("\n", line_end)), 2)
        assert tables["prices"] == [(date(2024, 3, 4), f"S{n}", 10.25 + n, None) for n in range(count)]
        assert numbers == list(range(2, count + 2))
