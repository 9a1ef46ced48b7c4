"""Through the command: untidy files give the ledger that clean ones do, and a bad file records nothing."""

from click.testing import CliRunner

from groundrules.adapters.cli.main import program
from support.files.file_samples import TABLES, as_csv, as_workbook


def groundrules(files, *arguments):
    return CliRunner().invoke(program, ["--db", str(files.folder / "ledger.db"), *map(str, arguments)])


def log(files):
    listing = groundrules(files, "log", "--format", "json")
    assert listing.exit_code == 0, listing.output
    return listing.stdout


def test_the_same_tables_saved_another_way_add_nothing(files):
    clean = [files.save(as_csv(rows), f"{name}.csv") for name, rows in TABLES.items()]
    assert groundrules(files, "record", *clean).exit_code == 0
    before = log(files)
    assert groundrules(files, "record", files.save(as_workbook(TABLES), "all.xlsx")).exit_code == 0
    assert log(files) == before


def test_one_bad_row_keeps_every_file_out(files):
    assert groundrules(files, "record", files.save(as_csv(TABLES["securities"]))).exit_code == 0
    before = log(files)
    good = files.save(as_csv(TABLES["events"]), "events.csv")
    bad = files.save(as_csv(TABLES["prices"]) + "2024-03-26,NA,NaN,\n", "prices.csv")
    refused = groundrules(files, "record", good, bad)
    assert refused.exit_code == 1 and "prices.csv, row 6, column price" in refused.stderr
    assert log(files) == before
