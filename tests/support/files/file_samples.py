"""One small table of each kind, what each must be read as, and writers that save them in other ways."""

import csv
import io
import json
import math
from datetime import date

import openpyxl
import pytest

from groundrules.adapters.files.readers.batch import read_sources
from groundrules.domain.errors import InputError
from groundrules.domain.facts import Dividend, Reclassification, Security, Split, Withholding
from groundrules.domain.facts.fields import stated_fields

MARCH_4, MARCH_25 = date(2024, 3, 4), date(2024, 3, 25)

TABLES = {
    "securities": [
        ["security", "name", "currency", "country", "shares", "free_float", "gcs", "joined"],
        ["NA", "Société Nord, S.A.", "EUR", "FR", 1234567, 0.07, "043", MARCH_4],
        ["0005", 'The "Five"; Ltd', "HKD", "HK", 2000000, 0.555, "810", MARCH_25],
        ["TRUE", None, "GBX", "NA", 300, None, None, None],
        ["1E5", "Exponent", "USD", "US", 4000, 1.0, "252", None],
    ],
    "prices": [
        ["date", "security", "price", "volume"],
        [MARCH_4, "NA", 1234.5, 1000000],
        [MARCH_4, "0005", 0.123456789012, None],
        [MARCH_25, "TRUE", 7.0, 0],
        [MARCH_25, "1E5", 12.345, 12],
    ],
    "rates": [
        ["date", "base", "quote", "rate"],
        [MARCH_4, "EUR", "USD", 1.0855],
        [MARCH_25, "EUR", "KRW", 1450.25],
    ],
    "withholding": [
        ["country", "withholding", "effective"],
        ["DE", 0.26375, MARCH_4],
        ["NA", 0.1, MARCH_25],
        ["US", 0.3, None],
    ],
    "events": [
        ["id", "kind", "security", "effective", "amount", "new", "held", "gcs", "periodic"],
        ["007", "dividend", "NA", MARCH_4, 1200.75, None, None, None, None],
        ["E2", "split", "0005", MARCH_25, None, 4, 1, None, None],
        ["E3", "reclassification", "1E5", MARCH_25, None, None, None, "043", True],
        ["E4", "reclassification", "TRUE", MARCH_25, None, None, None, "810", None],
    ],
}

EXPECTED = {
    "securities": [
        Security(
            security="NA", name="Société Nord, S.A.", currency="EUR", country="FR", shares=1234567,
            free_float=0.07, gcs="043", joined=MARCH_4,
        ),
        Security(
            security="0005", name='The "Five"; Ltd', currency="HKD", country="HK", shares=2000000,
            free_float=0.555, gcs="810", joined=MARCH_25,
        ),
        Security(security="TRUE", currency="GBX", country="NA", shares=300),
        Security(
            security="1E5", name="Exponent", currency="USD", country="US", shares=4000, free_float=1.0,
            gcs="252",
        ),
    ],
    "prices": [tuple(row) for row in TABLES["prices"][1:]],
    "rates": [(MARCH_4, "EUR/USD", 1.0855, None), (MARCH_25, "EUR/KRW", 1450.25, None)],
    "withholding": [
        Withholding(country="DE", withholding=0.26375, effective=MARCH_4),
        Withholding(country="NA", withholding=0.1, effective=MARCH_25),
        Withholding(country="US", withholding=0.3),
    ],
    "events": [
        Dividend(id="007", security="NA", effective=MARCH_4, amount=1200.75),
        Split(id="E2", security="0005", effective=MARCH_25, new=4, held=1),
        Reclassification(id="E3", security="1E5", effective=MARCH_25, gcs="043", periodic=True),
        Reclassification(id="E4", security="TRUE", effective=MARCH_25, gcs="810"),
    ],
}  # fmt: skip


def quoted(tables):
    return [
        (date.fromordinal(day), quotes.symbols[symbol], value, None if math.isnan(volume) else volume)
        for quotes in tables
        for day, symbol, value, volume in zip(
            quotes.day.tolist(),
            quotes.symbol.tolist(),
            quotes.value.tolist(),
            [math.nan] * len(quotes.day) if quotes.volume is None else quotes.volume.tolist(),
            strict=True,
        )
    ]


def contents(batch):
    """Everything in a batch that would reach the ledger, by table."""
    tables = {
        "securities": [security for _, security in batch.securities]
        + [Security(security=row.ticker, **row.values) for each in batch.snapshots for row in complete(each)],
        "events": [fact for _, fact in batch.facts],
        "withholding": [rate for _, rate in batch.withholding],
        "prices": quoted(batch.prices),
        "rates": quoted(batch.rates),
    }
    return {name: rows for name, rows in tables.items() if rows}


def as_csv(rows, delimiter=",", ending="\n", **settings):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator=ending, **settings).writerows(rows)
    return text.getvalue()


def as_objects(rows):
    return [
        {key: value for key, value in zip(rows[0], row, strict=True) if value is not None} for row in rows[1:]
    ]


def as_json(value):
    return json.dumps(value, default=str)


def as_workbook(sheets, change=lambda book: None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    change(book)
    book.save(content := io.BytesIO())
    return content.getvalue()


class Files:
    """Saves content in a folder and reads it back."""

    def __init__(self, folder):
        self.folder = folder

    def save(self, content, name="data.csv"):
        path = self.folder / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def batch(self, content, **options):
        return read_sources([self.save(content)], options)

    def read(self, content, **options):
        return contents(self.batch(content, **options))

    def error(self, content, **options):
        with pytest.raises(InputError) as caught:
            self.batch(content, **options)
        return caught.value

    def refusal(self, content, **options):
        return str(self.error(content, **options))

    def offers(self, content, **options):
        """The reading options that a refusal offers, each as its keywords. `...` is the user's to give."""
        return offers(self.error(content, **options).message)


def offers(message):
    return [cure.arguments | dict.fromkeys(cure.asks, ...) for cure in message.cures]


def terms_of(batch):
    """Each fact as its kind, its security, its day and its other stated fields."""
    apart = ("id", "security", "effective")
    return [
        (
            fact.kind,
            fact.security,
            fact.effective,
            {k: v for k, v in stated_fields(fact).items() if k not in apart},
        )
        for _, fact in batch.facts
    ]


def notices(batch):
    return [row.notice for row in batch.notices]


def complete(snapshot):
    """The rows of a snapshot that define a security."""
    return [row for row in snapshot.rows if not row.cause]


def pending(batch):
    """The kind, security and day of each action that the reader left for somebody to look up."""
    return [(each.action, each.security, each.effective) for each in notices(batch) if each.doubt]


def first(tables):
    return next(iter(tables))
