"""What a file states is used, and what was assumed or left unused is said."""

from datetime import date

import pytest

from groundrules.adapters.files.readers.batch import read_rows
from groundrules.adapters.files.values.ratios import ratio_of_factor
from groundrules.application.journal.batch import Weight
from support.files.file_samples import MARCH_4, as_csv, first, terms_of

PRICES = "date,security,price"
SECURITIES = "security,currency,country,shares"
EVENTS = "kind,security,effective"


def by_currency(batch):
    return {each.currency: each.value.tolist() for each in batch.prices}


def test_the_currency_of_closes_comes_from_a_column_a_sign_or_the_header(files):
    text = f"{PRICES},currency\n20240304,A,800,GBp\n20240304,B,£8,\n20240304,C,$5,\n"
    assert by_currency(files.batch(text)) == {"GBX": [800], "GBP": [8], None: [5]}
    assert by_currency(files.batch("date,security,Price (p)\n20240304,A,800\n")) == {"GBX": [800]}
    assert "marked as 'GBP', but the currency is 'GBX'" in files.refusal(f"{PRICES},ccy\n20240304,A,£8,GBX\n")


def test_rates_keep_their_fixing(files):
    text = "date,pair,rate,fixing\n20240304,EURUSD,1.1,WM/Reuters\n20240304,EURUSD,1.2,\n"
    assert {each.fixing: each.value.tolist() for each in files.batch(text).rates} == {
        "wm-reuters": [1.1],
        None: [1.2],
    }
    assert (
        first(files.batch("date,EURUSD\n20240304,1.1\n", fixing="closing-spot").rates).fixing
        == "closing-spot"
    )


def test_a_sign_on_a_facts_price_is_its_currency(files):
    assert terms_of(files.batch(f"{EVENTS},price\nmerger,A,20240304,£8.00\n"))[0][3] == {
        "price": 8,
        "currency": "GBP",
    }
    assert "may be GBX" in files.refusal(f"{EVENTS},ex_price\nprice_adjustment,A,20240304,£8\n")
    assert "may be GBX" in files.refusal(f"{EVENTS},child,ratio,price\nspin_off,A,20240304,B,1:1,£8\n")


def test_facts_that_name_no_security(files):
    text = "kind,effective,country,status\ncountry_status,20240304,Russia,None\n"
    [fact] = files.read(text)["events"]
    assert (fact.country, fact.status) == ("RU", "none")
    assert files.read(text, security="A")["events"] == [fact]


def test_an_isin_names_a_security_or_must_agree_with_it(files):
    batch = files.batch(
        f"{EVENTS},amount,ISIN\ndiv,A,20240304,1,US0378331005\ndiv,,20240304,2,GB0002634946\n"
    )
    assert [(each[1], each[3]) for each in terms_of(batch)] == [
        ("A", {"amount": 1}),
        ("GB0002634946", {"amount": 2}),
    ]
    assert [each[1:] for each in batch.other_identifiers] == [("A", MARCH_4, "isin", "US0378331005")]


@pytest.mark.parametrize(
    ("factor", "ratio"),
    [(7, (7, 1)), (1.5, (3, 2)), (0.1, (1, 10)), (0.005, (1, 200)), (0.333333, (1, 3)), (1.998, (1.998, 1))],
)
def test_a_single_factor_is_a_ratio(factor, ratio):
    assert ratio_of_factor(float(factor)) == ratio


def test_a_filler_is_no_split(files):
    batch = files.batch(f"{EVENTS},ratio\nsplit,A,20240304,1\nsplit,B,20240304,0\nsplit,C,20240304,2\n")
    assert terms_of(batch) == [("split", "C", MARCH_4, {"new": 2, "held": 1})]
    assert "2 rows left out" in batch.readings[0]


def test_a_yearly_dividend_beside_each_close_is_not_paid_daily(files):
    text = f"{PRICES},dividend\n" + "".join(f"2024030{day},A,50,2\n" for day in range(4, 9))
    assert files.offers(text) == [{"ignore": ["dividend"]}]
    assert "events" not in files.read("security,price,dividend\nA,50,2\n", date="2024-03-04")


def test_an_unknown_column_of_dividends_brings_a_warning(files):
    assert (
        "nothing was recorded from div_amt" in files.batch(f"{PRICES},div_amt\n20240304,A,5,1\n").warnings[0]
    )


@pytest.mark.parametrize(
    "label",
    ["Shares (m)", "Shares (in millions)", "Shares Outstanding (MM)", "shares_mn", "Shares, millions"],
)
def test_a_unit_in_a_header(files, label):
    text = as_csv([["security", "currency", "country", label], ["A", "USD", "US", 1234.567]])
    assert files.read(text)["securities"][0].shares == 1_234_567_000


def test_thousands_and_the_flag_that_scales(files):
    assert files.read("security,currency,country,Shares '000\nA,USD,US,5\n")["securities"][0].shares == 5000
    assert files.read(f"{SECURITIES}\nA,USD,US,5\n", scale={"shares": "1e3"})["securities"][0].shares == 5000
    assert files.read(f"{PRICES}\n20240304,A,1234.5\n", scale={"price": 0.01})["prices"][0][2] == 12.345
    assert "factor above zero" in files.refusal(f"{SECURITIES}\nA,USD,US,5\n", scale={"shares": "-1"})
    assert "was not read" in files.refusal(f"{SECURITIES},x\nA,USD,US,5,1\n", scale={"x": "10"})


def test_a_unit_that_is_not_known_must_be_stated(files):
    text, columns = "security,currency,country,Held (lots)\nA,USD,US,5\n", {"Held (lots)": "shares"}
    in_lots, in_units = files.offers(text, columns=columns)
    assert files.read(text, columns=columns, **in_lots)["securities"][0].shares == 500
    assert files.read(text, columns=columns, **in_units)["securities"][0].shares == 5


def test_a_market_cap_beside_a_price_in_pence_must_say_its_currency(files):
    text = "Ticker,Currency,Country,Price,Market Cap (m)\nA,GBX,UK,400,1400\n"
    in_pounds, in_pence = files.offers(text)
    # 1,400,000,000 / 4.00, and / 400
    assert files.read(text, **in_pounds)["securities"][0].shares == 350_000_000
    assert files.read(text, **in_pence)["securities"][0].shares == 3_500_000


def test_a_market_cap_in_pounds_over_a_price_in_pence(files):
    text = "Ticker,Currency,Country,Price,Market Cap (£m)\nA,{},UK,400,1400\n"
    # 1,400,000,000 / 4.00
    assert files.read(text.format("GBX"))["securities"][0].shares == 350_000_000
    assert "but the price is in 'USD'" in files.refusal(text.format("USD"))


def test_a_flag_that_shows_a_misreading_is_an_error(files):
    assert {"table": "rates"} in files.offers("DATE,SERIES1\n20240304,1.1\n", base="EUR", quote="USD")
    text, columns = "Ticker,Price,Nominal,Location\nA,5,9,US\n", {"Nominal": "shares", "Location": "country"}
    assert "As securities, it lacks currency" in files.refusal(text, columns=columns, date="2024-03-04")


@pytest.mark.parametrize(
    "flag",
    [
        {"date": "2024-03-05"},
        {"security": "B"},
        {"currency": "USD"},
        {"sheet": "S"},
        {"day_first": True},
        {"ignore": ["x"]},
    ],
)
def test_a_needless_flag_is_a_warning(files, flag):
    [warning] = files.batch(f"{PRICES}\n2024-03-04,A,5\n", **flag).warnings
    assert f"'{next(iter(flag)).replace('_', ' ')}' was not needed" in warning


def test_a_base_beside_closes_is_an_error_only_if_they_could_be_rates(files):
    text = f"{PRICES}\n20240304,{{}},5\n20240304,{{}},6\n"
    assert {"table": "rates"} in files.offers(text.format("USD", "JPY"), base="EUR")
    assert "'base' was not needed" in files.batch(text.format("ASH", "ELM"), base="EUR").warnings[0]


def test_repeated_dates_or_a_security_mean_that_a_table_is_not_wide(files):
    assert "its dates repeat" in files.refusal("date,NO,PRC\n20240304,1,5\n20240304,2,6\n")
    assert "a security is given" in files.refusal("date,PRC,SHR\n20240304,5,9\n", security="A")


def test_a_clash_gets_a_cure_that_loses_nothing(files):
    text = "Ticker,Name,Exchange,Currency,Country,Shares\nA,Ash,NYSE,USD,US,1\nA,Ace,Xetra,EUR,DE,2\n"
    assert files.offers(text) == [{"columns": {"Ticker+Exchange": "security"}}]
    read = files.read(text, columns={"Ticker+Exchange": "security"})["securities"]
    assert [(each.security, each.exchange) for each in read] == [("A.XNYS", "XNYS"), ("A.XETR", "XETR")]
    text = f"{PRICES},isin\n20240304,A,5,X1\n20240304,A,6,X2\n"
    assert files.offers(text) == [{"columns": {"isin": "security"}}]


def test_no_hint_takes_a_stock_dividend_for_cash(files):
    refusal = files.refusal(f"{EVENTS},amount\nStock Dividend,A,20240304,0.05\n")
    assert "bonus" in refusal and "Did you mean" not in refusal


def test_defaults_are_counted(files):
    batch = files.batch(f"{SECURITIES},free_float\nA,,US,5,n/a\nB,USD,US,5,0.5\n", currency="EUR")
    assert "1 security with no free float" in batch.readings[0]
    assert "1 row with no currency: taken as EUR" in batch.readings[0]


def test_which_columns_a_table_of_securities_had(files):
    batch = files.batch("security,country,shares,name\nA,US,5,\n", currency="USD")
    assert list(batch.security_columns.values()) == [{"security", "currency", "country", "shares", "name"}]
    [(_, fields)] = files.batch("ticker,free_float\nA,50%\n").partial_securities
    assert fields == {"security": "A", "free_float": 0.5}


def test_rows_can_be_dropped_or_skipped(files):
    text = f"{SECURITIES}\nA,USD,US,5\nB,USD,---,5\nC,USD,IL,0\n"
    assert len(files.read(text, skip_incomplete=True)["securities"]) == 1
    assert len(files.read(text, drop={"security": ["B", "C"]})["securities"]) == 1


@pytest.mark.parametrize(
    ("stamp", "zone"),
    [
        ("2024-03-03T23:00:00Z", "Europe/Paris"),
        ("2024-03-03 15:00:00+00:00", "Asia/Tokyo"),
        ("2024-03-03T16:00Z", "+08:00"),
        ("1709506800", "Europe/Paris"),
    ],
)
def test_a_stamp_on_the_evening_before(files, stamp, zone):
    assert {"timezone": ...} in files.offers(f"{PRICES}\n{stamp},A,5\n")
    assert files.read(f"{PRICES}\n{stamp},A,5\n", timezone=zone)["prices"][0][0] == MARCH_4


def test_stamps_that_are_in_no_doubt(files):
    midnight = f"{PRICES}\n2024-03-04T00:00:00Z,A,5\n"
    assert files.read(midnight, timezone="America/New_York")["prices"][0][0] == MARCH_4
    assert files.read(f"{PRICES}\n2024-03-04T21:00:00Z,A,5\n")["prices"][0][0] == MARCH_4
    assert files.read(f"{PRICES}\n2024-03-08T22:00:00Z,A,5\n")["prices"][0][0] == date(2024, 3, 8)
    assert "Did you mean 'Asia/Tokyo'" in files.refusal(midnight, timezone="Asia/Tokio")


def test_one_fault_on_many_rows_is_said_once(files):
    rows = "".join(f"S{number},USD,Land{number % 2},5\n" for number in range(300))
    [problem] = files.error(f"{SECURITIES}\n{rows}").problems
    assert all(words in problem.message for words in ("'Land0'", "'Land1'", "300 rows"))


@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("Vereinigte Staaten", "US"),
        ("Allemagne", "DE"),
        ("Países Bajos", "NL"),
        ("Giappone", "JP"),
        ("Zweden", "SE"),
    ],
)
def test_countries_in_other_languages(files, name, code):
    assert files.read(f"{SECURITIES}\nA,USD,{name},5\n")["securities"][0].country == code


@pytest.mark.parametrize(
    ("column", "sound", "wrong"),
    [
        ("isin", "US0378331005", "US0378331006"),
        ("sedol", "0263494", "0263495"),
        ("cusip", "037833100", "037833101"),
        ("figi", "BBG000BLNNH6", "BBG000BLNNH7"),
    ],
)
def test_check_digits(files, column, sound, wrong):
    text = f"{SECURITIES},{column}\nA,USD,US,5,"
    assert getattr(files.read(f"{text}{sound.lower().lstrip('0')}\n")["securities"][0], column) == sound
    assert f"row 2, column {column}" in files.refusal(f"{text}{wrong}\n")
    assert "check digit" in files.refusal(f"{EVENTS},{column}\nrename,A,20240304,{wrong}\n")


def test_weights(files):
    batch = files.batch("Date,Ticker,Weight\n20240304,A,60%\n20240304,B,0\n", for_index="model")
    assert [each for _, each in batch.weights] == [
        Weight("model", MARCH_4, "A", 0.6),
        Weight("model", MARCH_4, "B", 0),
    ]
    header = "index,effective,security,weight\n"
    assert "row 2, column weight: -1 is negative" in files.refusal(f"{header}m,20240304,A,-1\n")
    assert "also on row 2" in files.refusal(f"{header}m,20240304,A,1\nm,20240304,A,2\n")


def test_events_checked_by_column_are_those_checked_by_row():
    rows = [
        {"kind": kind, "security": f"S{number}", "effective": "2024-03-04", **fields}
        for number in range(60)
        for kind, fields in (
            ("dividend", {"amount": number + 1}),
            ("suspension", {"exit": ("zero", "last")[number % 2]}),
            ("share_change", {"shares": 1e6, "id": f"E{number}"}),
        )
    ]
    assert [fact for _, fact in read_rows(rows).facts] == [read_rows([row]).facts[0][1] for row in rows]


def test_a_fault_among_many_events_is_found(files):
    rows = "".join(f"dividend,S{number},20240304,{-1 if number == 70 else 1}\n" for number in range(99))
    assert "row 72, column amount" in files.refusal(f"{EVENTS},amount\n{rows}")


def test_a_last_row_that_starts_with_a_long_name_is_no_footer(files):
    floats = files.batch("name,security,free_float\nAsh,ash,0.5\nBank of America Corp,bac,0.9\n")
    assert [values["free_float"] for _, values in floats.partial_securities] == [0.5, 0.9]
    directory = "Name,Ticker\nAsh,ASH\nBank of America Corp,BAC\nCopyright of Ash and Elm, Inc.\n"
    [snapshot] = files.batch(directory, table="securities", date="2024-03-04").snapshots
    assert [row.ticker for row in snapshot.rows] == ["ASH", "BAC"]


@pytest.mark.parametrize(
    ("columns", "cells", "currency"),
    [
        ("Close (p),Dividend (£)", "250,0.1", "GBP"),
        ("Close,Dividend", "£2.50,£0.1", "GBP"),
        ("Close (£),Dividend", "2.50,0.1", "GBP"),
        ("Close,Dividend,currency", "250,US$0.1,GBX", "USD"),
        ("Dividend (USD),split", "0.1,", "USD"),
        ("Close (USD),Dividend", "2.50,0.1", None),
    ],
)
def test_a_column_of_dividends_keeps_its_currency(files, columns, cells, currency):
    [(_, fact)] = files.batch(f"date,security,{columns}\n2024-03-04,A,{cells}\n").facts
    assert (fact.amount, fact.currency) == (0.1, currency)


def test_a_dividend_cannot_be_in_two_currencies(files):
    text = f"{PRICES},dividend,dividend_currency\n2024-03-04,A,5,£0.1,USD\n"
    assert [problem.place[1:] for problem in files.error(text).problems] == [(2, "dividend")]


def test_a_dollar_sign_on_an_amount_is_said_to_state_nothing(files):
    assert "numbers marked $" in files.batch(f"{EVENTS},amount\ndividend,A,2024-03-04,$0.25\n").readings[0]


def test_the_unit_of_a_column_of_values_is_that_of_its_cash(files):
    batch = files.batch(f"{EVENTS},Value (cents)\ndividend,A,2024-03-04,25\nsplit,B,2024-03-04,2\n")
    assert [each[3] for each in terms_of(batch)] == [{"amount": 0.25}, {"new": 2, "held": 1}]


def test_cents_are_not_divided_where_the_currency_is_the_cent(files):
    text = "date,security,Close (cents),currency\n2024-03-04,A,250,ZAc\n"
    [offer] = files.offers(text)
    quotes = first(files.batch(text, **offer).prices)
    assert (quotes.value.tolist(), quotes.currency) == ([250], "ZAC")


def test_weights_of_one_date_cannot_mix_percentages_with_larger_numbers(files):
    start = "index,effective,security,weight\nx,2024-03-04,A,50%\n"
    assert "row 2, column weight: it is a percentage" in files.refusal(f"{start}x,2024-03-04,B,50\n")
    assert [each.weight for _, each in files.batch(f"{start}x,2024-03-25,B,50\n").weights] == [0.5, 50]


def test_namibia_is_pointed_out_where_na_also_stands_for_nothing(files):
    assert "Namibia" in files.batch(f"{SECURITIES},free_float\nA,USD,NA,5,NA\n").warnings[0]
    assert not files.batch(f"{SECURITIES},free_float\nA,NAD,NA,5,1\n").warnings


def test_a_list_of_dividends_is_asked_for_its_kind_and_not_for_a_price(files):
    assert {"kind": ...} in files.offers("date,security,dividend\n2024-03-04,A,0.1\n")
