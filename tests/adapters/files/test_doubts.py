"""What can be read in two ways is refused, offering an option that then does settle it."""

from datetime import date

import pytest

from groundrules.adapters.files.options import ReadOptions
from groundrules.adapters.files.readers.batch import read_fact, read_sources
from groundrules.domain.errors import InputError
from support.files.file_samples import MARCH_4, MARCH_25, as_workbook, first

PRICES = "date,security,price\n"
SECURITIES = "security,currency,country,shares"


@pytest.mark.parametrize("written", ["03/04/2024", "03.04.2024", "3-4-24"])
def test_day_or_month_first(files, written):
    text = f"{PRICES}{written},A,5\n"
    assert "row 2, column date" in files.refusal(text)
    assert files.offers(text) == [{"day_first": True}, {"month_first": True}]
    assert files.read(text, day_first=True)["prices"][0][0] == date(2024, 4, 3)
    assert files.read(text, month_first=True)["prices"][0][0] == MARCH_4


def test_one_date_settles_every_column(files):
    facts = files.read("kind,security,effective,announced\nresumption,A,04/03/2024,25/02/2024\n")["events"]
    assert facts[0].effective == MARCH_4


def test_dates_in_both_orders(files):
    text = f"{PRICES}25/03/2024,A,5\n03/26/2024,A,5\n"
    assert "'25/03/2024' is day-first, but '03/26/2024' is month-first" in files.refusal(text)
    assert [problem.place.row for problem in files.error(text, day_first=True).problems] == [3]


def test_a_short_year_may_come_first(files):
    text = f"{PRICES}24/03/04,A,5\n24/03/25,A,6\n"
    assert {"year_first": True} in files.offers(text)
    assert [row[0] for row in files.read(text, year_first=True)["prices"]] == [MARCH_4, MARCH_25]


@pytest.mark.parametrize(
    ("text", "with_point", "with_comma"),
    [
        (PRICES + '2024-03-04,A,"1,234"\n', 1234, 1.234),
        ("date;security;price\n2024-03-04;A;1.234\n", 1.234, 1234),
    ],
)
def test_decimal_mark_or_thousands(files, text, with_point, with_comma):
    assert files.offers(text) == [{"decimal": "point"}, {"decimal": "comma"}]
    assert files.read(text, decimal="point")["prices"][0][2] == with_point
    assert files.read(text, decimal=",")["prices"][0][2] == with_comma


def test_both_decimal_marks(files):
    assert "row 3, column price: '2.5'" in files.refusal(
        "date;security;price\n20240304;A;1,5\n20240304;B;2.5\n"
    )


def test_an_unquoted_thousands_separator_is_not_cut_off(files):
    assert "row 2: '234.5' is under no column" in files.refusal(f"{PRICES}2024-03-04,A,1,234.5\n")


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Северная", "cp1251"),
        ("Société", "cp1252"),
        ("股票", "gbk"),
        ("Ash", "utf-16-le"),
    ],
)
def test_no_encoding_is_guessed(files, name, encoding):
    content = f"{SECURITIES},name\nA,RUB,RU,5,{name}\n".encode(encoding)
    assert files.offers(content) == [{"encoding": ...}] and '"CSV UTF-8"' in files.refusal(content)
    assert files.read(content, encoding=encoding)["securities"][0].name == name


def test_a_wrong_encoding_is_refused_and_a_byte_order_mark_overrules_it(files):
    text = f"{SECURITIES},name\nA,RUB,RU,5,Северная\n"
    assert "row 2: it is not utf-8 text" in files.refusal(text.encode("cp1251"), encoding="utf-8")
    assert "not 'rot13'" in files.refusal(text, encoding="rot13")
    assert files.read(text.encode("utf-8-sig"), encoding="cp1252")["securities"][0].name == "Северная"


@pytest.mark.parametrize(
    "fields",
    [{"effective": "03/04/2024"}, {"amount": "1,5"}, {"effective": "2024-03-03T23:00:00Z"}, {"amount": " "}],
)
def test_a_typed_fact_is_offered_no_reading_option(fields):
    with pytest.raises(InputError) as caught:
        read_fact("dividend", "A", {"effective": "2024-03-04", "amount": 1} | fields)
    assert [problem.place.column for problem in caught.value.problems] == list(fields)
    assert not caught.value.cures


def test_a_misspelt_column_is_not_dropped(files):
    text = f"{SECURITIES},free_flaot\nA,USD,US,5,0.5\n"
    assert files.offers(text) == [{"columns": {"free_flaot": "free_float"}}, {"ignore": ["free_flaot"]}]
    assert files.read(text, columns={"free_flaot": "free_float"})["securities"][0].free_float == 0.5
    assert files.read(text, ignore=["free_flaot"])["securities"][0].free_float is None


def test_a_column_twice(files):
    assert "there is also a column 'price'" in files.refusal("date,security,price,Price\n20240304,A,1,2\n")


def test_a_percent_sign_in_the_header(files):
    text = f"{SECURITIES},Free Float (%)\nA,USD,US,5,0.7\n"
    assert files.offers(text) == [{"columns": {"Free Float (%)": "free_float"}}]
    assert files.read(text, columns={"Free Float (%)": "free_float"})["securities"][0].free_float == 0.7
    assert [each.free_float for each in files.read(text + "B,USD,US,5,55\n")["securities"]] == [0.007, 0.55]


def test_any_column_can_be_mapped(files):
    text = "Tag,Papier,Kurs\n2024-03-04,A,5\n"
    assert {"columns": {"SRC": "COLUMN"}} in files.offers(text)
    columns = {"tag": "date", "Papier": "security", "Kurs": "price"}
    assert files.read(text, columns=columns) == {"prices": [(MARCH_4, "A", 5, None)]}
    assert "Did you mean 'price'" in files.refusal(text, columns=columns | {"Kurs": "prise"})


def test_columns_that_fit_two_tables(files):
    text = "security,date,price,country,withholding\nA,2024-03-04,7,US,0.3\n"
    assert files.offers(text) == [{"table": "prices"}, {"table": "withholding"}]
    assert files.read(text, table="prices") == {"prices": [(MARCH_4, "A", 7, None)]}


def test_repeated_rows_name_the_column_that_tells_them_apart(files):
    text = (
        "date,security,board,price,open\n20240304,B,main,9,1.5\n20240304,A,main,5,4.5\n20240304,A,odd,6,5.5\n"
    )
    assert "row 4: A on 2024-03-04 has the price 6 here, and 5 on row 3." in files.refusal(text)
    assert files.offers(text) == [{"where": {"board": "main"}}] and "1 of 3 rows" in files.refusal(text)
    assert [row[2] for row in files.read(text, where={"board": "main"})["prices"]] == [9, 5]
    assert "The column holds main, odd" in files.refusal(text, where={"board": "mian"})


def test_a_filter_on_no_column_is_refused(files):
    assert "Did you mean 'security'" in files.refusal(f"{PRICES}20240304,A,5\n", where={"securty": "B"})


def test_filtered_rows_are_not_checked(files):
    text = "date,security,price,board\n20240304,A,5,main\nsoon,B,-1,odd\n20240304,C,6,main\n"
    assert len(files.read(text, where={"board": "main"})["prices"]) == 2


@pytest.mark.parametrize(
    ("header", "accepted"),
    [("Close,Adj Close", 4.0), ("Adj Close,Open", 5.0), ("Close,Stock Splits", 5.0)],
)
def test_back_adjusted_closes(files, header, accepted):
    text = f"Date,{header}\n2024-03-04,5,4\n"
    assert "back-adjusted" in files.refusal(text) and {"security": ...} in files.offers(text)
    assert files.offers(text, security="A") == [{"adjusted": True}, {"as_traded": True}]
    batch = files.batch(text, security="A", adjusted=True)
    assert (batch.adjusted_tickers, first(batch.prices).value.tolist()) == ({"A"}, [accepted])


def test_a_mapped_close_is_taken_as_traded(files):
    batch = files.batch("Date,Close,Adj Close\n2024-03-04,5,4\n", security="A", columns={"Close": "price"})
    assert (batch.adjusted_tickers, first(batch.prices).value.tolist()) == (set(), [5])


@pytest.mark.parametrize("header", ["Close,Adj Close", "Adj Close,Open", "Close,Stock Splits"])
def test_the_latest_days_closes_can_be_taken_as_traded(files, header):
    batch = files.batch(f"Date,{header}\n2024-03-04,5,0\n", security="A", as_traded=True)
    assert (batch.adjusted_tickers, first(batch.prices).value.tolist()) == (set(), [5])


def test_only_the_adjusted_file_is_marked(files):
    paths = [files.save("Date,Adj Close\n2024-03-04,5\n", "a.csv"), files.save(f"{PRICES}20240304,B,5\n")]
    assert read_sources(paths, {"security": "A", "adjusted": True}).adjusted_tickers == {"A"}


def test_a_column_for_each_security(files):
    rows = [["Date", "NA", "0005", "OPEN", "LOW"], [MARCH_4, 1.5, 2, "N/A", None], [MARCH_25, None, 3, 4, 5]]
    assert [row[:3] for row in files.read(as_workbook({"Wide": rows}))["prices"]] == [
        *[(MARCH_4, "NA", 1.5), (MARCH_4, "0005", 2)],
        *[(MARCH_25, "0005", 3), (MARCH_25, "OPEN", 4), (MARCH_25, "LOW", 5)],
    ]
    assert "row 2, column BBB" in files.refusal(",AAA,BBB\n2024-03-04,1,-2\n")


@pytest.mark.parametrize("header", ["Open,High,Low,Settle", "OPEN,HIGH,LOW,SETTLE", "PX_LAST", "LAST,VOL"])
def test_fields_of_one_security_are_not_taken_for_tickers(files, header):
    text = f"DATE,{header}\n2024-03-04{',1' * len(header.split(','))}\n"
    assert any("SRC" in offer.get("columns", ()) for offer in files.offers(text))


def test_ids_that_are_numbers_do_not_make_a_table_wide(files):
    text = "DATE,CODE,LAST,BID,ASK,TRADES\n2024-03-04,7203,5,4,6,9\n"
    assert files.read(text) == {"prices": [(MARCH_4, "7203", 5, None)]}


def test_tickers_that_are_names_of_columns(files):
    tickers = ["DAY", "KIND", "CODE", "LAST", *(f"S{number}" for number in range(40))]
    text = f"Date,{','.join(tickers)}\n2024-03-04{',1' * 44}\n2024-03-05{',2' * 44}\n"
    assert first(files.batch(text).prices).symbols == tickers


def test_a_column_for_each_currency(files):
    text = "Date, AMD, PEN,\n4 March 2024, 400.5, N/A,\n"
    assert files.offers(text) == [{"base": ...}, {"quote": ...}, {"table": "prices"}]
    assert files.read(text, base="usd") == {"rates": [(MARCH_4, "USD/AMD", 400.5, None)]}
    assert files.read(text, quote="USD") == {"rates": [(MARCH_4, "AMD/USD", 400.5, None)]}
    assert files.read(text, table="prices") == {"prices": [(MARCH_4, "AMD", 400.5, None)]}


@pytest.mark.parametrize(
    "text", ["date,EURUSD\n2024-03-04,1.1\n", "date,pair,rate\n2024-03-04,eur/usd,1.1\n"]
)
def test_pairs_in_one_word(files, text):
    assert files.read(text) == {"rates": [(MARCH_4, "EUR/USD", 1.1, None)]}


def test_flags_fill_only_what_is_empty(files):
    text = "Symbol,Last Sale,Market Cap,Country\nA,$2.50,1000,Japan\nB,$4.00,1000,\nC,$1.00,0.00,\n"
    assert {"currency": ...} in files.offers(text) and {"date": ...} in files.offers(text)
    assert "row 4, column shares" in files.refusal(text, currency="USD", country="US")
    batch = files.batch(text, currency="USD", country="US", skip_incomplete=True)
    # 1000 / 2.50 and 1000 / 4.00
    assert [(each.country, each.shares) for _, each in batch.securities] == [("JP", 400), ("US", 250)]
    assert batch.warnings == ["data.csv: left out 1 incomplete row: 4."]
    assert [row[2] for row in files.read(text, date="2024-03-04")["prices"]] == [2.5, 4, 1]


def test_a_default_currency_does_not_reach_a_dividend(files):
    text = "Symbol,Ex-Date,Dividend\nA,2024-03-04,0.5\n"
    assert {"kind": ...} in files.offers(text)
    [dividend] = files.read(text, kind="dividend", currency="USD")["events"]
    assert (dividend.amount, dividend.currency) == (0.5, None)


@pytest.mark.parametrize("last", ["TOTAL,55", "SUM,55", "BRK B,55"])
def test_a_last_row_of_data_is_not_taken_for_a_footer(files, last):
    assert len(files.read(f"security,price\nA,5\n{last}\n", date=MARCH_4)["prices"]) == 2


@pytest.mark.parametrize("last", ["B", "BRK B,Dollars,US,many", "Big Company Inc,USD"])
def test_a_broken_last_row_is_not_taken_for_a_footer(files, last):
    assert "row 3" in files.refusal(f"{SECURITIES}\nA,USD,US,5\n{last}\n")


def test_a_file_that_was_cut_short(files):
    text = "date,security,price,volume\n2024-03-04,A,181.5,9\n2024-03-04,B,18"
    assert "row 3: the file ends in the middle" in files.refusal(text)


def test_other_commands_take_ticks_and_constituents(files):
    for text, verb in (
        ("time,security,price\n2024-03-04T09:00:00Z,A,5\n", "live"),
        ("time,base,quote,rate\n2024-03-04T09:00:00Z,EUR,USD,1\n", "live"),
        ("security,capping\nA,1\n", "launch"),
    ):
        assert files.error(text).cures[0].verb == verb


@pytest.mark.parametrize(
    "options",
    [{"day_first": True, "month_first": True}, {"table": "price"}, {"decimal": ";"}, {"delimiter": "ab"}],
)
def test_options_are_checked(options):
    with pytest.raises(InputError, match=next(iter(options)).replace("_", " ")):
        ReadOptions(**options)
