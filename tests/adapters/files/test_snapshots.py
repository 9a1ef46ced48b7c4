"""A table of securities that has a date is a snapshot: its lines, its closes, and what it passes over."""

from datetime import date

import pytest

from support.files.file_samples import (
    MARCH_4,
    MARCH_25,
    as_csv,
    as_workbook,
    complete,
    contents,
    first,
    offers,
)

SCREENER = ["Symbol", "Name", "Last Sale", "Net Change", "Market Cap", "Country"]
HEADER = "security,currency,country,shares"


def screener(files, *rows, **options):
    return files.batch(as_csv([SCREENER, *rows]), date=MARCH_4, currency="USD", **options)


def causes(snapshot):
    return {row.ticker: row.cause for row in snapshot.rows if row.cause}


def test_a_date_makes_a_snapshot(files):
    assert not files.batch(f"{HEADER}\nA,USD,US,5\n").snapshots
    batch = files.batch(f"{HEADER}\nA,USD,US,5\n", date=MARCH_4)
    [snapshot] = batch.snapshots
    assert (snapshot.day, batch.securities) == (MARCH_4, [])
    [row] = snapshot.rows
    assert (row.values, row.rounding) == ({"currency": "USD", "country": "US", "shares": 5}, {})


def test_a_column_of_dates_gives_a_snapshot_for_each_with_its_closes(files):
    text = f"{HEADER},date,close,dividend\nA,USD,US,6,20240325,8,2\nA,USD,US,5,20240304,7,2\n"
    batch = files.batch(text)
    assert [(each.day, each.rows[0].values["shares"]) for each in batch.snapshots] == [
        (MARCH_4, 5),
        (MARCH_25, 6),
    ]
    assert [row[2] for row in contents(batch)["prices"]] == [7, 8] and not batch.facts
    assert "also on row 2" in files.refusal(text.replace("20240325", "20240304"))


def test_a_count_from_cap_over_price_is_as_exact_as_they_are(files):
    rows = (["A", "Ash", "$50.00", "1", "1000000000.00", "US"], ["B", "Bay", "$50.00", "1", "1.25B", "US"])
    ash, bay = screener(files, *rows).snapshots[0].rows
    # 20m x 0.005 / 50, and 25m x (0.005 / 50 + 5m / 1,250m); each is then rounded to a share.
    assert (ash.values["shares"], ash.rounding["shares"]) == (20_000_000, pytest.approx(2_001))
    assert (bay.values["shares"], bay.rounding["shares"]) == (25_000_000, pytest.approx(102_501))


def test_a_count_in_millions_and_a_float_have_their_columns_rounding(files):
    text = "security,currency,country,Shares (m),free_float\nA,USD,US,12.34,0.855\nB,USD,US,7,1\n"
    for line in files.batch(text, date=MARCH_4).snapshots[0].rows:
        assert line.rounding == pytest.approx({"shares": 5_000, "free_float": 0.0005})


@pytest.mark.parametrize(
    ("symbol", "name", "cause"),
    [
        ("TBB", "Ash Inc. 5.350% Global Notes due 2066", "notes"),
        ("EAI", "Ash LLC First Mortgage Bonds 4.875% Series Due September 1 2066", "notes"),
        ("STRK", "Ash Inc 8.00% Series A Perpetual Strike Preferred Stock", "preferred shares"),
        ("FITBI", "Ash Bancorp Depositary Shares", "preferred shares"),
        ("ASH^K", "Ash Corporation", "preferred shares"),
        ("OPENL", "Ash Inc Warrants each exercisable to purchase one share of Common Stock", "warrants"),
        ("ASHCU", "Ash Acquisition Corp. Units each consisting of one share and one warrant", "units"),
        ("ET", "Ash Transfer LP Common Units", "units"),
        ("ASHR", "Ash Realty Trust Right", "rights"),
        ("IBIT", "Ash Bitcoin Trust ETF", "funds"),
        ("ASHCV", "Ash Group Inc. Class A Common Stock When-Issued", "when-issued lines"),
        ("PFBC", "Preferred Bank Common Stock", None),
        ("UNT", "Unit Corporation Common Stock", None),
        ("CW", "Curtiss-Wright Corporation Common Stock", None),
        ("NOTE", "FiscalNote Holdings Inc. Class A common stock", None),
        ("BNS", "Bank Nova Scotia Halifax Pfd 3 Ordinary Shares", None),
        ("AMX", "Ash American Depositary Shares (each representing the right to receive 20 Shares)", None),
        ("BSBR", "Ash SA American Depositary Shares each representing one unit", None),
        ("GOOGL", "Ash Inc. Class A Common Stock", None),
        ("BRK/B", "Ash Hathaway Inc.", None),
    ],
)
def test_the_screener_knows_its_ordinary_shares(files, symbol, name, cause):
    batch = screener(files, [symbol, name, "$25.00", "0", "1000", "US"], ["E", "Elm", "$1", "0", "9", "US"])
    [snapshot] = batch.snapshots
    assert causes(snapshot) == ({symbol: cause} if cause else {})
    assert (symbol in first(batch.prices).symbols) == (cause is None)
    assert [(row.ticker, row.close) for row in snapshot.rows if row.close] == [(symbol, 25)] * bool(cause)


def test_incomplete_rows_are_listed_and_keep_their_closes(files):
    batch = screener(
        files,
        ["A", "Ash", "$5.00", "UNCH", "", "US"],
        ["B", "Bay", "$0.00", "", "100", "US"],
        ["C", "Cob", "$5.00", "0", "100", ""],
        ["D", "Dew", "$5.00", "0", "100", "Atlantis"],
        ["", "Elm", "$5.00", "0", "100", "US"],
    )
    [snapshot] = batch.snapshots
    assert causes(snapshot) == {
        "A": "no market cap",
        "B": "no price",
        "C": "no country",
        "D": "no country",
        "": "no id",
    }
    values = {row.ticker: row.values for row in snapshot.rows}
    assert values["C"] == {
        "name": "Cob",
        "currency": "USD",
        "shares": 20,
    }
    assert first(batch.prices).symbols == ["A", "C", "D"] and "Atlantis" in batch.warnings[0]


def test_a_list_that_gives_only_closes_says_what_it_lacks(files):
    text = as_csv([SCREENER, ["A", "Ash", "$5.00", "0", "100", "US"]])
    [warning] = files.batch(text, date=MARCH_4).warnings
    assert offers(warning) == [{"currency": ...}, {"table": "prices"}]
    assert not files.batch(text, date=MARCH_4, table="prices").warnings


def test_a_bad_figure_is_still_refused(files):
    assert "row 2, column shares" in files.refusal(f"{HEADER}\nA,USD,US,-5\n", date=MARCH_4)
    assert "row 2, column country" in files.refusal(f"{HEADER}\nA,USD,Atlantis,5\n", date=MARCH_4)


def test_a_profile_says_which_rows_are_no_shares(files, tmp_path, monkeypatch):
    monkeypatch.setenv("GROUNDRULES_PROFILES", str(tmp_path))
    (tmp_path / "desk.toml").write_text("[desk.not_shares]\nbonds = { Class = '^(bond|note)$' }\n")
    text = f"Our list\n{HEADER},Class\nA,USD,US,5,Common\nB,USD,US,n/k,Bond\n"
    assert causes(files.batch(text, profile="desk", date=MARCH_4).snapshots[0]) == {"B": "bonds"}
    assert "1 row of bonds left out" in files.batch(text, profile="desk").readings[0]
    assert "no column Class" in files.refusal(text.replace("Class", "Sort"), profile="desk")


def test_a_profile_adds_to_a_vendors_rules(files, tmp_path, monkeypatch):
    monkeypatch.setenv("GROUNDRULES_PROFILES", str(tmp_path))
    (tmp_path / "desk.toml").write_text(
        "[desk]\nlike = 'nasdaq-screener'\nnot_shares = { shells = { Name = 'Acquisition' }, units = {} }\n"
    )
    names = {"A": "Ash Acquisition Corp", "B": "Bay 5% Notes", "C": "Cob LP Common Units"}
    batch = screener(files, *([*pair, "$1", "0", "9", "US"] for pair in names.items()), profile="desk")
    assert causes(batch.snapshots[0]) == {"A": "shells", "B": "notes"}


def test_an_exchanges_listing_brings_names_without_counts(files):
    text = (
        "Symbol|Security Name|Market Category|Test Issue|ETF\nASH|Ash Inc. - Common Stock|Q|N|N\n"
        "ZZZ|Test|Q|Y|N\nQQQ|Trust|G|N|Y\nFile Creation Time: 0304202421:31||||\n"
    )
    assert {"date": ...} in files.offers(text)
    [snapshot] = files.batch(text, date=MARCH_4).snapshots
    assert causes(snapshot) == {"ASH": "no share count", "ZZZ": "test issues", "QQQ": "funds"}
    assert snapshot.rows[0].values["name"] == "Ash Inc. - Common Stock"


def test_a_funds_price_in_cents_is_refined_by_its_market_value(files):
    rows = [
        ["Invented ETF"],
        ["Fund Holdings as of", "Jun 10, 2024"],
        ["Ticker", "Name", "Asset Class", "Market Value", "Quantity", "Price", "Location", "Currency"],
        ["A", "Ash", "Equity", "5,490,000.00", "100,000,000.00", "0.05", "Indonesia", "USD"],
        ["B", "Bay", "Equity", "4,000,000.00", "1,000,000,000.00", "0.00", "Indonesia", "USD"],
        ["C", "Cob", "Equity", "100.01", "3.00", "33.34", "Indonesia", "USD"],
        ["USD", "USD CASH", "Cash", "-5.00", "-5.00", "100.00", "European Union", "USD"],
    ]
    batch = files.batch(as_csv(rows))
    assert first(batch.prices).value.tolist() == [0.0549, 0.004, pytest.approx(100.01 / 3)]
    [snapshot] = batch.snapshots
    assert (snapshot.day, snapshot.layout, snapshot.is_holdings) == (
        date(2024, 6, 10),
        "ishares: Invented ETF",
        True,
    )
    assert list(causes(snapshot)) == ["USD"]


def test_ishares_in_canada_tells_a_shared_ticker_by_its_exchange(files):
    text = (
        "Ticker,Name,Sector,Location of Risk,Shares,Price,Exchange,Currency,Market Currency\n"
        "ASH,ASH INC,Energy,United States,100,50,NASDAQ,CAD,USD\n"
        "ASH,ASH SA,Autos,France,100,30,XPAR,CAD,EUR\n"
        "ELM,ELM KK,Autos,Japan,100,20,XTKS,CAD,JPY\n"
    )
    read = files.read(text, date=MARCH_4)
    assert [each.security for each in read["securities"]] == ["ASH.XNAS", "ASH.XPAR", "ELM"]
    unrecognised = files.offers(text, profile="none", columns={"Location of Risk": "country"})
    assert unrecognised == [{"columns": {"Ticker+Exchange": "security"}}]


def test_spdr(files):
    rows = [
        ["Holdings:", "As of 04-Mar-2024"],
        ["Name", "Ticker", "Identifier", "SEDOL", "Weight", "Shares Held", "Local Currency"],
        ["Ash Inc", "ASH", "00000A10", "0263494", "99.5", "4000.000", "USD"],
        ["U.S. Dollar", "CASH_USD", "CASH_USD", "Unassigned", "0.5", "1772.77", "USD"],
    ]
    [snapshot] = files.batch(as_workbook({"S": rows}), country="US").snapshots
    assert [(row.ticker, row.values["shares"]) for row in complete(snapshot)] == [("ASH", 4000)]
    assert (snapshot.day, list(causes(snapshot))) == (MARCH_4, ["CASH_USD"])
