"""Past a limit the refusal is clear, and comes within a cap on memory and on processor time."""

import gzip
import io
import subprocess
import sys
import zipfile

import pytest

from groundrules.adapters.files import limits
from support.files.file_samples import TABLES, as_csv, as_workbook

HEADER = b"date,security,price\n"
MEGABYTE = 1 << 20
SHEET = "xl/worksheets/sheet1.xml"
UNDER_CAPS = """
import resource, sys
from groundrules.adapters.files.readers.batch import read_sources
from groundrules.domain.errors import InputError
resource.setrlimit(resource.RLIMIT_CPU, (30, 30))
with open("/proc/self/status") as status:
    in_use = next(int(line.split()[1]) for line in status if line.startswith("VmData")) << 10
resource.setrlimit(resource.RLIMIT_DATA, (in_use + (300 << 20),) * 2)
try:
    read_sources(sys.argv[1:], {})
except InputError as error:
    print(error)
"""


def workbook_with(part, change):
    original = zipfile.ZipFile(io.BytesIO(as_workbook({"S": TABLES["prices"]})))
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        parts = {name: original.read(name) for name in original.namelist()}
        for name, data in (parts | {part: change(parts.get(part, b""))}).items():
            archive.writestr(name, data)
    return content.getvalue()


def far_cell(xml):
    return xml.replace(b"</sheetData>", b'<row r="1048576"><c r="XFD1048576"><v>1</v></c></row></sheetData>')


PAST_A_LIMIT = {
    "a gzip of gigabytes": (lambda: gzip.compress(b"0" * MEGABYTE) * 8000, "200 times its size"),
    "a workbook that swells": (lambda: workbook_with(SHEET, lambda _: b" " * 64 * MEGABYTE), "200 times"),
    "a far cell": (lambda: workbook_with(SHEET, far_cell), "30,000,000 cells"),
    "xml entities": (
        lambda: workbook_with(SHEET, lambda xml: b'<!DOCTYPE a [<!ENTITY b "c">]>' + xml),
        "damaged",
    ),
    "a long line": (lambda: HEADER + b"x" * 20 * MEGABYTE, "limit of 4 MB"),
    "a long field": (lambda: HEADER + b"2024-03-04," + b"x" * 200_000 + b",5\n", "131,072 characters"),
    "a long id": (lambda: HEADER + b"2024-03-04," + b"x" * 201 + b",5\n", "the limit is 200"),
    "many columns": (lambda: b"a," * 60_000 + b"\n", "50,000 columns"),
    "many keys": (lambda: b"".join(b'{"k%d": 1}\n' % n for n in range(100_000)), "30,000,000 cells"),
    "deep nesting": (lambda: b"[" * 1_000_000, "nested past the limit"),
    "a long number": (lambda: b'[{"price": ' + b"9" * 1_000_000 + b"}]", "thousands of digits"),
    "a far date": (lambda: HEADER + b"9999-12-31,A,5\n", "1900-01-02 to 2199-12-31"),
}


@pytest.mark.skipif(sys.platform != "linux", reason="the caps are set as Linux sets them")
@pytest.mark.parametrize("case", PAST_A_LIMIT)
def test_past_a_limit(files, case):
    content, cause = PAST_A_LIMIT[case]
    command = [sys.executable, "-c", UNDER_CAPS, str(files.save(content()))]
    done = subprocess.run(command, capture_output=True, text=True, check=False, cwd=files.folder)
    assert (done.returncode, done.stderr) == (0, "")
    assert cause in done.stdout and len(done.stdout) < 500


@pytest.mark.skipif(sys.platform != "linux", reason="the caps are set as Linux sets them")
def test_a_large_file_under_a_memory_cap_does_not_abort(files):
    rows = b"".join(b"2024-03-04,S%d,%d\n" % (number, number - 1) for number in range(1, 160_000))
    command = [sys.executable, "-c", UNDER_CAPS, str(files.save(HEADER + rows))]
    done = subprocess.run(command, capture_output=True, text=True, check=False, cwd=files.folder)
    assert (done.returncode, done.stderr) == (0, "") and "row 2, column price" in done.stdout


@pytest.mark.parametrize("limit", ["FILE_BYTES", "ROWS", "CELLS"])
def test_size_limits(files, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 3)
    assert "past the limit" in files.refusal(as_csv(TABLES["prices"]))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "it is empty"),
        (gzip.compress(HEADER * 100)[:-9], "cut short"),
        (as_workbook(TABLES)[:-200], "cut short"),
        (workbook_with(SHEET, lambda xml: xml[:-30]), "damaged"),
        (b"\xd0\xcf\x11\xe0" + bytes(99), "old Excel workbook"),
        (b"<!DOCTYPE html><title>Sign in</title>", "web page"),
        (HEADER + bytes(8), "zero bytes"),
        (HEADER + b'2024-03-04,"A,5\n2024-03-04,B,5\n', "row 2: a quote"),
        (b'[{"kind": "split",}]', "not valid JSON at line 1"),
        (b'[{"price": 1, "price": 2}]', "the key 'price' twice"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_damaged_files(files, content, cause):
    assert cause in files.refusal(content)
