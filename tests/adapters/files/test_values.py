"""Single cells, and rows whose cells are wrong."""

from datetime import date
from decimal import Decimal

import click
import pycountry
import pytest
from click.testing import CliRunner

from groundrules.adapters.cli.reading_flags import reading_flags
from groundrules.adapters.files.options import ReadOptions
from groundrules.adapters.files.readers.batch import read_constituents, read_rows, read_sources
from groundrules.adapters.files.values.codes import parse_country, parse_currency
from groundrules.adapters.files.values.dates import parse_date
from groundrules.adapters.files.values.numbers import parse_number
from groundrules.domain.errors import InputError, Place
from support.files.file_samples import MARCH_4, as_json

SECURITIES = "security,currency,country,shares"


def event(**fields):
    return read_rows([{"security": "A", "effective": MARCH_4, **fields}]).facts[0][1]


@pytest.mark.parametrize(
    "written",
    [
        *("2024-03-12", "12-Mar-24", "12MAR2024", "Tue, 12 March 2024", "Mar 12th, 2024", "12. März 2024"),
        *("20240312", "2024年3月12日", "2024-03-12T23:30:00-05:00", "45363", 45363.75, 1710201600000),
    ],
)
def test_dates(written):
    assert parse_date(written) == date(2024, 3, 12)


@pytest.mark.parametrize(
    "written", ["2023-02-29", "0024-03-12", "2999-01-01", "12/03/2024", "240312", "5", ""]
)
def test_wrong_dates(written):
    with pytest.raises(InputError):
        parse_date(written)


def test_currencies():
    written = ["usd", "GBp", "GBP", "gbx", "ZAc", "DEM", "HRK", "TRL"]
    assert list(map(parse_currency, written)) == ["USD", "GBX", "GBP", "GBX", "ZAC", "DEM", "HRK", "TRL"]
    with pytest.raises(InputError, match="Did you mean 'USD'"):
        parse_currency("UDS")


def test_countries():
    written = ["uk", "U.S.A.", "Korea", "South Korea", "DEU", "The Netherlands", "Türkiye", "Cote d'Ivoire"]
    assert list(map(parse_country, written)) == ["GB", "US", "KR", "KR", "DE", "NL", "TR", "CI"]
    assert all(parse_country(each.name) == each.alpha_2 for each in pycountry.countries)
    with pytest.raises(InputError, match="Did you mean 'Germany'"):
        parse_country("Germny")


@pytest.mark.parametrize(
    ("written", "number"),
    [("12,34,567.5", 1234567.5), ("(5)", -5), ("−$5", -5), ("1.5E+3", 1500), ("USD 5", 5), (".5", 0.5)],
)
def test_numbers(written, number):
    assert parse_number(written) == number


@pytest.mark.parametrize(
    "written",
    ["NaN", "inf", "-Infinity", "1e999", "-5", "0", "(5)", "5%", "1.2.3", "12p", "5M", "5 BIL", "1e-30"],
)
def test_wrong_prices(files, written):
    error = files.error(f"date,security,price\n2024-03-04,A,5.5\n2024-03-04,B,{written}\n")
    assert [problem.place for problem in error.problems] == [Place("data.csv", 3, "price")]


@pytest.mark.parametrize("column", ["ratio", "new"])
@pytest.mark.parametrize(
    ("written", "terms"),
    [("4:1", (4, 1)), ("4-for-1", (4, 1)), ("1 for 10", (1, 10)), ("3/2", (3, 2)), ("1.5 : 1", (1.5, 1))],
)
def test_ratios(column, written, terms):
    split = event(kind="Stock Split", **{column: written})
    assert (split.new, split.held) == terms


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"kind": "split", "ratio": "0:1"}, "above zero"),
        ({"kind": "bonus", "ratio": "4"}, "not a ratio"),
        ({"kind": "split", "ratio": "04:01:00"}, "a spreadsheet made a time"),
        ({"kind": "split", "ratio": "4:1", "held": 2}, "disagrees"),
        ({"kind": "split", "ratio": "4:1", "amount": 2}, "has no amount"),
        ({"kind": "splat"}, "Did you mean 'split'"),
        ({"kind": "merger", "acquirer": "A"}, "into itself"),
        ({"kind": "dividend", "amount": float("nan")}, "not a finite number"),
        ({"kind": "dividend", "amount": 1, "curency": "USD"}, "misspelling of currency"),
        ({"kind": "dividend", "amount": "£1", "currency": "GBX"}, "marked as GBP"),
        ({"kind": "dividend", "amount": {"gross": 1}}, "nested"),
        ({"kind": "dividend", "amount": True}, "not a number"),
        ({"kind": "deletion", "universes": "develped"}, "Did you mean 'developed'"),
    ],
)
def test_wrong_events(fields, cause):
    with pytest.raises(InputError, match=cause):
        event(**fields)


def test_python_values():
    assert event(kind="dividend", amount=Decimal("0.10")).amount == 0.1
    assert event(kind="deletion", universes=["developed"]).universes == ("developed",)
    assert event(kind="resumption", security=7203).security == "7203"


def test_a_sign_that_names_one_currency_is_kept():
    assert event(kind="dividend", amount="€0.50").currency == "EUR"
    assert event(kind="dividend", amount="$0.50").currency is None


def test_ticker_is_the_security_only_where_there_is_no_security(files):
    [rename] = files.read("kind,security,effective,ticker\nrename,OLD,2024-03-04,NEW\n")["events"]
    [other] = files.read("kind,ticker,effective,name\nrename,OLD,2024-03-04,New\n")["events"]
    assert (rename.security, rename.ticker, other.security, other.ticker) == ("OLD", "NEW", "OLD", None)


def test_universes(files):
    text = f"{SECURITIES},universes\nA,USD,US,5,\nB,USD,US,5,None\nC,USD,US,5,Developed; All Cap\n"
    assert [each.universes for each in files.read(text)["securities"]] == [
        ("all-cap", "developed", "multinational"),
        (),
        ("all-cap", "developed"),
    ]


def test_codes_have_one_width_in_a_file(files):
    text = f"{SECURITIES},icb_legacy,gcs,icb\nA,USD,US,5,533,4,10101010\n"
    [security] = files.read(text)["securities"]
    assert (security.icb_legacy, security.gcs) == ("0533", "04")
    assert "row 3, column icb: '1010' is too short" in files.refusal(text + "B,USD,US,5,533,4,1010\n")


def test_na_as_a_blank_ties_no_companies_together(files):
    text = f"{SECURITIES},company,free_float\nA,USD,US,5,NA,NA\nNA,NAD,NA,5,NA,NA\n"
    read = [(each.security, each.company, each.country) for each in files.read(text)["securities"]]
    assert read == [("A", None, "US"), ("NA", "NA", "NA")]


def test_an_id_that_a_spreadsheet_spoiled(files):
    assert "spoiled" in files.refusal(f"{SECURITIES}\n1.00E+05,USD,US,5\n")


def test_control_characters_reach_no_name_or_message(files):
    name = "\x1b[31mRed\x1b[0m\x07\u202e\nInc"
    rows = [{"security": "A", "currency": "USD", "country": "US", "shares": 5, "name": name, "\x1b[2J": 1}]
    batch = files.batch(as_json(rows))
    assert batch.securities[0][1].name == "Red Inc" and batch.readings[0].isprintable()
    assert files.refusal(as_json([rows[0] | {"security": "A\x1b[2J"}])).isprintable()


def test_every_error_of_every_file_comes_at_once(files):
    paths = [
        files.save("date,security,price\n" + "".join(f"20240304,S{n},-1\n" for n in range(500)), "a.csv"),
        files.save(f"Title\n\n{SECURITIES}\nA,UDS,US,5\n\nB,USD,XY,5\nC,USD,US,0.5\n", "b.csv"),
        files.folder / "missing.csv",
    ]
    with pytest.raises(InputError) as caught:
        read_sources(paths, {})
    places = [problem.place for problem in caught.value.problems]
    assert [place[1:] for place in places if place.source == "b.csv"] == [
        *[(4, "currency"), (6, "country"), (7, "shares")]
    ]
    assert len(places) == 1 + 3 + 1 and "In all, 500 rows" in str(caught.value)
    assert "b.csv" in str(caught.value) and "no such file" in str(caught.value)


def test_one_id_with_two_meanings(files):
    text = "id,kind,security,effective,amount\nE,dividend,A,20240304,1\nE,dividend,A,20240304,2\n"
    assert "row 3: the event 'E' is also on row 2" in files.refusal(text)


def test_a_header_alone_is_no_error(files):
    assert files.read("id,kind,security,effective\n") == files.read("date,security,price\n") == {}
    assert files.read("[]") == {}


def test_constituents(files):
    path = files.save("Launch list\nTicker;Capping\nNA;0,5\n0005;\nNA;0,5\n")
    assert read_constituents(path) == [
        (Place("data.csv", 3), "NA", 0.5),
        (Place("data.csv", 4), "0005", None),
    ]
    assert [row[1] for row in read_constituents(files.save("security\nA\nBRK B\n"))] == ["A", "BRK B"]
    for text in (
        "security,capping\nA,0\n",
        "security,caping\nA,1\n",
        "security\n",
        "security,capping\nA,1\nA,.5",
    ):
        with pytest.raises(InputError):
            read_constituents(files.save(text))


def test_flags_become_options():
    seen = []

    @click.command(params=reading_flags())
    @click.argument("name")
    def command(name, options):
        seen.append((name, ReadOptions(**options)))

    flags = "x --day-first --as prices --map Px=price --where S=EQ --where S=BE --date 2024-03-04"
    assert CliRunner().invoke(command, flags).exit_code == 0
    expected = ReadOptions(
        day_first=True, table="prices", columns={"Px": "price"}, where={"S": ["EQ", "BE"]}, date="2024-03-04"
    )
    assert seen == [("x", expected)]
    assert CliRunner().invoke(command, "x --map price").exit_code == 2
    assert CliRunner().invoke(command, "x --day-first --month-first").exit_code == 2


@pytest.mark.parametrize(
    "rows", [[{}], [{"kind": "resumption", "security": "A", "effective": MARCH_4}, {"x": 1}]]
)
def test_an_object_that_states_nothing_is_refused(rows):
    with pytest.raises(InputError):
        read_sources([rows], {"table": "events"})
