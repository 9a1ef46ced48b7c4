"""A refusal offers a reading option only if the table, read again with it, gets past the fault."""

import pytest

from groundrules.adapters.files.readers.batch import read_constituents, read_fact, read_sources
from groundrules.adapters.files.readers.figures import read_figures
from groundrules.domain.errors import InputError
from support.files.file_samples import as_workbook, offers

PRICES = "date,security,price"
PAID = "kind,security,ex_date,amount"
EITHER_ORDER = [{"day_first": True}, {"month_first": True}]


@pytest.mark.parametrize(
    ("text", "offered"),
    [
        (f"{PRICES}\n03/04/2024,A,5\n", EITHER_ORDER),
        # There is no 24th month.
        (f"{PRICES}\n24/03/04,A,5\n24/03/25,A,6\n", [{"year_first": True}, {"day_first": True}]),
        # With the other decimal mark, the first row would be refused instead.
        ("date;security;price\n20240304;A;1,5\n20240304;B;2.5\n", []),
        # A count of 1.234 shares is not whole.
        ('security,currency,country,shares\nA,USD,US,"1,234"\n', [{"decimal": "point"}]),
        (f"{PRICES},volume\n20240304,A,5,many\n", [{"ignore": ["volume"]}]),
        # Without its only column of events, it would be no table.
        ("date,security,split\n20240304,A,many\n", []),
        (
            f"{PAID},Comment\ndividend,A,20240304,1,\ndividend,B,20240304,1,Cancelled\n",
            [{"columns": {"Comment": "status"}}, {"ignore": ["Comment"]}],
        ),
    ],
)
def test_only_options_that_help_are_offered(files, text, offered):
    assert files.offers(text) == offered
    for options in offered:
        assert files.batch(text, **options).readings


def test_another_fault_does_not_hide_a_hint(files):
    assert files.offers(f"{PRICES}\n20240304,A,many\n03/04/2024,A,5\nsoon,A,5\n") == EITHER_ORDER


def test_a_column_must_tell_every_clash_apart(files):
    header = f"{PRICES},exchange,country\n"
    apart = "20240304,A,5,XNYS,US\n20240304,A,6,XPAR,FR\n"
    by_country = "20240304,B,5,XNYS,US\n20240304,B,6,XNYS,CA\n"
    assert files.offers(header + apart) == [{"columns": {"security+exchange": "security"}}]
    text = header + apart + by_country + by_country.replace("B", "C")
    assert files.offers(text) == [{"columns": {"security+country": "security"}}]


def test_hints_are_tried_on_sheets_rows_and_other_peoples_figures(files):
    rows = [["date", "security", "price"], ["24/03/04", "A", 5], ["24/03/25", "A", 6]]
    objects = (dict(zip(rows[0], row, strict=True)) for row in rows[1:])
    for read in (
        lambda: files.batch(as_workbook({"Notes": [["Read me"]], "Prices": rows})),
        lambda: read_sources([objects], {}),
        lambda: read_figures(files.save("date,level\n24/03/04,1000\n24/03/25,1001\n"), {}),
    ):
        with pytest.raises(InputError) as caught:
            read()
        assert offers(caught.value.message) == [{"year_first": True}, {"day_first": True}]


def test_a_command_that_takes_no_reading_options_is_offered_none(files):
    for read in (
        lambda: read_constituents(files.save("security,caping\nA,1\n")),
        lambda: read_constituents(files.save("security\nCafé\n".encode("cp1252"))),
        lambda: read_fact("dividend", "A", {"effective": "03/04/2024", "amount": 1}),
    ):
        with pytest.raises(InputError) as caught:
            read()
        assert not caught.value.cures
