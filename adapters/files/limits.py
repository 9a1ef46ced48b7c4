"""How much the readers take. Each limit is far above real use, and is checked before memory is spent."""

MEGABYTE = 1 << 20

FILE_BYTES = 4096 * MEGABYTE
"""A text file, after unpacking."""
JSON_BYTES = 512 * MEGABYTE
WORKBOOK_BYTES = 1024 * MEGABYTE
"""All the parts of a workbook, after unpacking."""
XLS_BYTES = 128 * MEGABYTE
PACKING_RATIO = 200
"""Tables pack about ten times smaller. It is checked only past `FREELY_UNPACKED_BYTES`."""
FREELY_UNPACKED_BYTES = 32 * MEGABYTE
ARCHIVE_PARTS = 10_000
LINE_BYTES = 4 * MEGABYTE
FIELD_CHARACTERS = 131_072
"""Any field, even in a column that is ignored. The `csv` module has the same limit."""
FIELD_TOO_LONG = f"a field is past the limit of {FIELD_CHARACTERS:,} characters."
COLUMNS = 50_000
ROWS = 100_000_000
CELLS = 500_000_000
SHEET_CELLS = 30_000_000
"""The rectangle from A1 to a sheet's last value; also the rows times the keys of a JSON table."""
NESTING = 4
"""An object of tables, a list of rows, a row, and a list of universes."""
FOLDER_FILES = 100_000
CHUNK_CELLS = 2_000_000
"""Prices and rates are read about this many cells at a time, so that memory does not grow with a file."""
TITLE_ROWS = 50
FOOTER_ROWS = 50
PROBLEMS = 100
"""Kinds of error that are collected from one table."""
FAULTS = 2_000
"""Faulty values in a table after which reading stops."""


def megabytes(size: int) -> str:
    """A size in bytes, as a message gives it."""
    return f"{size // MEGABYTE:,} MB"
