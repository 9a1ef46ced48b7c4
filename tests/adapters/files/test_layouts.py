"""Each vendor's layout, on invented figures."""

import json
from datetime import date

import pytest

from groundrules.adapters.files.readers.batch import read_sources
from groundrules.adapters.files.vendors.profiles import built_in_profiles
from groundrules.adapters.files.vendors.steps import STEPS
from groundrules.domain.errors import InputError
from support.files.file_samples import as_workbook, contents, first, offers, pending, terms_of
from support.files.vendor_samples import BLOOMBERG, ISHARES, WITH_ACTIONS, YFINANCE

JAN_2, JAN_3, JAN_12, JAN_16 = (date(2024, 1, day) for day in (2, 3, 12, 16))
TWO_DAYS = [(JAN_2, "ASH", 50, 100), (JAN_3, "ASH", 24, 300)]
ACTIONS = [("dividend", "ASH", JAN_3, {"amount": 1}), ("split", "ASH", JAN_3, {"new": 2, "held": 1})]


@pytest.mark.parametrize("layout", WITH_ACTIONS)
def test_closes_as_traded_come_with_their_dividends_and_splits(files, layout):
    named = {} if layout in ("crsp", "alpha-vantage-json") else {"security": "ASH"}
    batch = files.batch(WITH_ACTIONS[layout], **named)
    assert f"layout {layout} (" in batch.readings[0]
    assert (files.read(WITH_ACTIONS[layout], **named)["prices"], terms_of(batch)) == (TWO_DAYS, ACTIONS)
    assert not batch.adjusted_tickers and not batch.warnings


@pytest.mark.parametrize("shape", YFINANCE)
def test_yfinance_downloads_are_adjusted(files, shape):
    assert {"adjusted": True} in files.offers(YFINANCE[shape])
    assert files.read(YFINANCE[shape], adjusted=True) == {"prices": TWO_DAYS}


def test_merged_cells_name_each_column_under_them(files):
    rows = [["Price", "Close", None, "Volume", None], ["Ticker", "ASH", "7203.T", "ASH", "7203.T"], ["Date"]]
    book = as_workbook({"S": [*rows, [JAN_2, 50, 7, 100, 9], [JAN_3, 24, "x", 300, 8]]})
    assert "row 5, column Close: 'x'" in files.refusal(book, adjusted=True)
    book = as_workbook({"S": [*rows, [JAN_2, 50, 7, 100, 9]]})
    assert files.read(book, adjusted=True) == {"prices": [TWO_DAYS[0], (JAN_2, "7203.T", 7, 9)]}


def test_yahoo_rates_are_no_securities(files):
    read = files.read("Date,EURUSD=X,JPY=X,ASH\n2024-01-02,1.1,140,50\n")
    assert read["rates"] == [(JAN_2, "EUR/USD", 1.1, None), (JAN_2, "USD/JPY", 140, None)]
    assert read["prices"] == [(JAN_2, "ASH", 50, None)]
    assert files.read("Price,Close,Volume\nTicker,JPY=X,JPY=X\nDate,,\n2024-01-02,140,0\n") == {
        "rates": [(JAN_2, "USD/JPY", 140, None)]
    }


def test_yahoos_dividends_are_multiplied_back_by_later_splits(files):
    text = "Date,Dividends,Stock Splits\n2024-01-02,0.205,0.0\n2024-01-03,0.0,4.0\n2024-01-12,0.25,0.0\n"
    assert [each[3] for each in terms_of(files.batch(text, security="ASH"))] == [
        *({"amount": 0.82}, {"amount": 0.25}, {"new": 4, "held": 1})
    ]


def test_yahoos_close_cannot_be_mapped_past_its_split(files):
    text = "Date,Close,Adj Close,Dividends,Stock Splits\n2024-01-02,25,24,0,0\n2024-01-03,25,25,0,2\n"
    assert "adjusted for this split" in files.refusal(text, security="A", columns={"Close": "price"})


def test_sharadar(files):
    prices = "ticker,date,close,closeadj,closeunadj\nASH,2024-01-02,12,11.9,48\n"
    assert files.read(prices) == {"prices": [(JAN_2, "ASH", 48, None)]}
    older = files.batch("ticker,date,close,dividends,closeunadj\nASH,2024-01-03,12,0.25,48\n")
    assert terms_of(older) == ACTIONS[:1]
    assert files.offers("ticker,date,close,closeadj\nASH,2024-01-02,12,11.9\n")[0] == {"adjusted": True}
    batch = files.batch(
        "date,action,ticker,name,value,contraticker,contraname\n2024-01-02,split,ASH,Ash,0.1,N/A,N/A\n"
        "2024-01-03,dividend,ELM,Elm,0.5,N/A,N/A\n2024-01-03,spinoff,OAK,Oak,0.3,FIR,Fir\n"
    )
    assert terms_of(batch) == [
        ("split", "ASH", JAN_2, {"new": 1, "held": 10}),
        ("dividend", "ELM", JAN_3, {"amount": 0.5}),
    ]
    assert pending(batch) == [("spin_off", "OAK", JAN_3)]


def test_polygon(files):
    # Midnight in New York on 2 January 2024, and the close of 3 January.
    bar = {"o": 1, "h": 99, "l": 1, "c": 50, "v": 100, "t": 1704171600000}
    series = {"ticker": "ASH", "adjusted": False, "results": [bar]}
    assert files.read(json.dumps(series)) == {"prices": TWO_DAYS[:1]}
    assert {"adjusted": True} in files.offers(json.dumps(series | {"adjusted": True}))
    grouped = {"adjusted": False, "results": [{"T": "ASH", **bar, "c": 24, "v": 300, "t": 1704315600000}]}
    assert files.read(json.dumps(grouped)) == {"prices": TWO_DAYS[1:]}
    flat = "ticker,volume,close,window_start,transactions\nASH,100,50,1704171600000000000,7\n"
    assert files.read(flat) == {"prices": TWO_DAYS[:1]}
    split = {"execution_date": "2024-01-03", "split_from": 1, "split_to": 2, "ticker": "ASH"}
    assert terms_of(files.batch(json.dumps({"results": [split]}))) == ACTIONS[1:]
    paid = {"ticker": "ASH", "ex_dividend_date": "2024-01-03", "cash_amount": 1, "dividend_type": "SC"}
    assert terms_of(files.batch(json.dumps({"results": [paid]})))[0][0] == "special_dividend"


def test_alpha_vantage_lists(files):
    paid = {"ex_dividend_date": "2024-01-03", "declaration_date": "None", "record_date": "None"}
    listing = {"symbol": "ASH", "data": [paid | {"payment_date": "None", "amount": "1"}]}
    assert terms_of(files.batch(json.dumps(listing))) == ACTIONS[:1]
    assert (
        terms_of(files.batch("effective_date,split_factor\n2024-01-03,2.0000\n", security="ASH"))
        == ACTIONS[1:]
    )


def test_investing(files):
    english = (
        '"Date","Price","Open","High","Low","Vol.","Change %"\n"Jan 02, 2024","1,234.50",1,1,1,"980.10K",1%\n'
    )
    german = 'Datum,Zuletzt,Eröffn.,Hoch,Tief,Vol.,+/- %\n"02.01.2024","1.234,50",1,1,1,"980,10K",1%\n'
    for text in (english, german):
        assert files.read(text, security="ASH") == {"prices": [(JAN_2, "ASH", 1234.5, 980100)]}
    assert files.read(english, base="USD", quote="KRW") == {"rates": [(JAN_2, "USD/KRW", 1234.5, None)]}


def test_crsp(files):
    text = "PERMNO,date,PRC,VOL,SHROUT\n90001,20240102,-13.5,-99,5000\n90001,20240103,0,0,5000\n"
    assert files.read(text) == {"prices": [(JAN_2, "90001", 13.5, None)]}
    security, _ = files.read(text, table="securities", country="US")["securities"]
    assert (security.shares, security.currency) == (5_000_000, "USD")
    spin_off = files.batch("PERMNO,date,DISTCD,DIVAMT,FACSHR,PRC\n90001,20240102,3763,4.5,0,20\n")
    assert not spin_off.facts and pending(spin_off) == [("spin_off", "90001", JAN_2)]
    newer = "PERMNO,DlyCalDt,DlyPrc,DlyVol,DlyOrdDivAmt,DlyFacPrc\nASH,2024-01-03,24,300,1,2\n"
    assert terms_of(files.batch(newer)) == ACTIONS


@pytest.mark.parametrize("shape", BLOOMBERG)
def test_bloomberg(files, shape):
    assert sorted(files.read(BLOOMBERG[shape])["prices"]) == [
        *(
            (JAN_12, "ASH US Equity", 10, 5),
            (JAN_16, "ASH US Equity", 11, 6),
            (JAN_16, "ELM LN Equity", 20, 7),
        )
    ]


def test_bloomberg_with_one_security(files):
    text = "Security,EURUSD Curncy\nPeriod,D\n\nDate,PX_LAST\n1/16/2024,1.1\n"
    assert files.read(text) == {"rates": [(JAN_16, "EUR/USD", 1.1, None)]}


def test_datastream(files):
    batch = files.batch(
        "Name,ASH PLC,ASH PLC - UNADJUSTED PRICE,#ERROR,ELM - UNADJUSTED "
        "PRICE\nCode,901(P),901(UP),,U:ELM(UP)\n"
        'CURRENCY,£,£,,U$\n12/01/2024,205,410,"$$ER: E100,INVALID CODE",NA\n16/01/2024,206,412,,20\n'
    )
    assert [(each.currency, each.symbols, each.value.tolist()) for each in batch.prices] == [
        *((None, ["901"], [410, 412]), ("USD", ["U:ELM"], [20]))
    ]
    assert "Datastream's errors" in batch.warnings[0]


@pytest.mark.parametrize(
    "above",
    [
        "Unit:,Currency:_Per_GBP,Currency:_Per_USD,Index\nMultiplier:,0.01,1,1\nCurrency:,USD,JPY,NA\n",
        "Unit:,Currency,Currency,Index\nMultiplier:,1,1,1\nCurrency:,GBP,JPY,NA\n",
    ],
)
def test_the_federal_reserve(files, above):
    text = (
        f"{above}Time "
        "Period,RXI$US_N.B.UK,RXI_N.B.JA,JRXWTFB_N.B\n2024-01-02,1.3,140,120\n2024-01-03,ND,ND,ND\n"
    )
    assert files.read(text) == {"rates": [(JAN_2, "GBP/USD", 1.3, None), (JAN_2, "USD/JPY", 140, None)]}
    assert "left out JRXWTFB_N.B" in files.batch(text).warnings[0]


def test_the_ecbs_data_portal(files):
    text = "FREQ,CURRENCY,CURRENCY_DENOM,TIME_PERIOD,OBS_VALUE\nD,USD,EUR,2024-01-02,1.1\n"
    assert files.read(text) == {"rates": [(JAN_2, "EUR/USD", 1.1, None)]}


def test_fred(files):
    text = "observation_date,DEXUSEU,DEXSZUS\n2024-01-02,1.1,0.85\n2024-01-03,.,\n"
    assert files.read(text) == {"rates": [(JAN_2, "EUR/USD", 1.1, None), (JAN_2, "USD/CHF", 0.85, None)]}
    assert "it holds EUR/USD, not USD/EUR" in files.refusal(text, base="USD", quote="EUR")


def test_ishares_prices_are_in_the_funds_currency(files):
    batch = files.batch(ISHARES)
    assert [
        (each.security, each.exchange, each.currency, each.shares) for each in contents(batch)["securities"]
    ] == [*(("ASH", "XTKS", "USD", 4000), ("ELM.XPAR", "XPAR", "USD", 20), ("ELM.XMAD", "XMAD", "USD", 90))]
    assert (first(batch.prices).currency, files.read(ISHARES)["prices"][0]) == (
        "USD",
        (JAN_2, "ASH", 20, None),
    )
    assert (
        first(files.batch(ISHARES, columns={"Ticker+Exchange": "security"}).prices).symbols[0] == "ASH.XTKS"
    )


def test_german_ishares_show_their_currency_only_by_their_cash(files):
    text = (
        'Fondsposition per,"02.Jan.2024"\n\nEmittententicker,Name,Anlageklasse,'
        "Nominale,Kurs,Standort,Marktwährung\n"
        'ASH,ASH KK,Aktien,"4.000,00","20,50",Südkorea,KRW\n'
    )
    assert {"currency": ...} in files.offers(text)
    read = files.read(text + 'EUR,EUR CASH,Geldmarkt,"5,00","100,00",Europäische Union,EUR\n')
    assert [(each.currency, each.country, each.shares) for each in read["securities"]] == [
        ("EUR", "KR", 4000)
    ]
    assert read["prices"] == [(JAN_2, "ASH", 20.5, None)]


def test_vanguard(files):
    text = (
        "Equity,as of 01/02/2024\n\n,SEDOL,HOLDINGS,TICKER,COUNTRY,MARKET VALUE*,SHARES\n"
        ',0263494,Ash plc,ASH,GB,"$5,000.00","2,000"\n\nFixed income,as of 01/02/2024\n\n'
        ",SEDOL,HOLDINGS,COUPON,MARKET VALUE*,FACE AMOUNT\n,B000001,A Bill,0,$9.00,9\n"
    )
    read = files.read(text)
    assert [(each.sedol, each.name, each.shares) for each in read["securities"]] == [
        ("0263494", "Ash plc", 2000)
    ]
    assert read["prices"] == [(JAN_2, "0263494", 2.5, None)]


@pytest.mark.parametrize(
    "header",
    [
        "TIMESTAMP,SYMBOL,SERIES,CLOSE,TOTTRDQTY,X",
        "DATE1, SYMBOL, SERIES, CLOSE_PRICE, TTL_TRD_QNTY, X",
        "TradDt,TckrSymb,SctySrs,ClsPric,TtlTradgVol,Src,Y",
    ],
)
def test_bhavcopies_give_only_shares(files, header):
    rest = "NSE,1" if "Src" in header else "1"
    text = f"{header}\n02-Jan-2024,ASH,EQ,50,100,{rest}\n02-Jan-2024,ASH,N1,30,5,{rest}\n"
    assert files.read(text) == {"prices": TWO_DAYS[:1]}


@pytest.mark.parametrize(
    ("phrase", "actions"),
    [
        ("Bonus 1:2", [("bonus", {"new": 1, "held": 2})]),
        ("Annual General Meeting/ Dividend - Re 0.50/- Per Share", [("dividend", {"amount": 0.5})]),
        ("2nd Interim Dividend Rs.3/- + Final Dividend Rs 3", [("dividend", {"amount": 6})]),
        (
            "Dividend-Rs.9 Per Share (Including Special Dividend Of Rs.4/- Per Share).",
            [("dividend", {"amount": 5}), ("special_dividend", {"amount": 4})],
        ),
        (
            "Bonus 1:1/Face Value Split (Sub-Division) - From Rs 10/- Per Share To Rs 2/- Per Share",
            [("bonus", {"new": 1, "held": 1}), ("split", {"new": 5, "held": 1})],
        ),
        (
            "Consolidation Of Equity Shares From Re 1 Per Share To Rs 10 Per Share",
            [("split", {"new": 1, "held": 10})],
        ),
        ("Rights 1:15 @ Premium Rs 1,247/-", [("rights", {"new": 1, "held": 15, "price": 1257})]),
        ("Rights 2:7 At Par", [("rights", {"new": 2, "held": 7, "price": 10})]),
        ("Buy Back", []),
        ("Rights 2:7", None),
        ("Demerger", None),
        ("Bonus Debentures 1:1", None),
        ("Dividend 20%", None),
    ],
)
def test_nse_phrases(files, phrase, actions):
    batch = files.batch(f'SYMBOL,SERIES,PURPOSE,FACE VALUE,EX-DATE\nASH,EQ,"{phrase}",10,02-Jan-2024\n')
    assert [(kind, terms) for kind, _, _, terms in terms_of(batch)] == (actions or [])
    assert [each[1:] for each in pending(batch)] == [("ASH", JAN_2)] * (actions is None)


def test_crsps_codes_tell_special_and_repeated_payments(files):
    rows = ("02,1292,5", "03,1812,2", "12,1232,0.1", "12,1262,0.1", "12,1232,0.1", "16,6521,")
    batch = files.batch("PERMNO,date,DISTCD,DIVAMT,PRC\n" + "".join(f"1,202401{row},40\n" for row in rows))
    assert sorted(terms_of(batch), key=lambda each: each[2]) == [
        ("special_dividend", "1", JAN_2, {"amount": 5}),
        *[("dividend", "1", JAN_12, {"amount": 0.1})] * 2,
    ]
    assert pending(batch) == [("special_dividend", "1", JAN_3)]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("ash.us.txt", "<TICKER>,<PER>,<DATE>,<TIME>,<CLOSE>\nASH,D,20240102,000000,52.9313\n"),
        ("ash_us_d.csv", "Date,Open,High,Low,Close\n2024-01-02,52,53,51,52.9313\n"),
        ("flat.csv", "Date,Close,High,Low,Open,Volume\n2024-01-02,98,99,97,98,5\n"),
        ("digits.csv", "Date,Open,Close\n2024-01-02,98,98.0999984741211\n"),
    ],
)
def test_closes_that_no_column_shows_to_be_adjusted(files, name, text):
    path = files.save(text, name)
    with pytest.raises(InputError) as caught:
        read_sources([path], {"security": "ASH"})
    accept, as_traded = offers(caught.value.message)
    assert read_sources([path], {"security": "ASH", **accept}).adjusted_tickers == {"ASH"}
    batch = read_sources([path], {"security": "ASH", **as_traded})
    assert batch.prices and not batch.adjusted_tickers


def test_only_yahoos_digits_mark_a_wide_table_as_adjusted(files):
    assert {"adjusted": True} in files.offers(
        "Date,ASH,ELM\n2024-01-02,98.0999984741211,1.2300000190734863\n"
    )
    assert not files.batch("Date,ASH,ELM\n2024-01-02,98.12345678901234,1.2345678901234567\n").adjusted_tickers


def test_yahoos_dividends_in_another_currency(files):
    text = "Date,Dividends,Dividends FX,Stock Splits\n2024-01-02,0.25,EUR,0.0\n2024-01-03,0.0,,4.0\n"
    assert terms_of(files.batch(text, security="ASH"))[0][3] == {"amount": 1, "currency": "EUR"}
    alone = "Date,Dividends,Dividends FX\n2024-01-02,0.25,EUR\n"
    assert terms_of(files.batch(alone, security="ASH"))[0][3] == {"amount": 0.25, "currency": "EUR"}
    history = files.batch(
        "Date,Close,Dividends,Dividends FX,Stock Splits\n2024-01-02,9,0.25,EUR,0\n",
        security="A",
        adjusted=True,
    )
    assert (terms_of(history)[0][3]["currency"], first(history.prices).currency) == ("EUR", None)


def test_one_page_of_a_reply_and_an_empty_one(files):
    split = {"execution_date": "2024-01-03", "split_from": 1, "split_to": 2, "ticker": "ASH"}
    assert "next_url" in files.batch(json.dumps({"results": [split], "next_url": "page2"})).warnings[0]
    assert not files.batch(json.dumps({"results": [split], "next_url": None})).warnings
    for empty in ({"results": [], "status": "OK"}, {"ticker": "ASH", "resultsCount": 0}):
        assert files.batch(json.dumps(empty)).readings == ["data.csv: no rows."]
    assert "no header" in files.refusal(json.dumps({"status": "ERROR", "error": "Unknown key"}))


def test_central_banks_tables(files):
    canada = '"OBSERVATIONS"\n"date","FXEURCAD"\n"2024-01-02","1.47"\n'
    assert files.read(canada) == {"rates": [(JAN_2, "EUR/CAD", 1.47, None)]}
    older = '"DATE","VALUE"\n"2024-01-02",0.98\n'
    assert contents(read_sources([files.save(older, "DEXSZUS.csv")], {}))["rates"][0][1] == "USD/CHF"
    assert {"base": ...} in files.offers(older) and {"kind": ...} not in files.offers(older)


@pytest.mark.parametrize(
    "text", ["Date,XUDLERS,XUDLUSS\n2024-01-02,1.1,1.2\n", "date,ticker,close\n2024-01-02,EURUSD=X,1.1\n"]
)
def test_prices_that_could_be_rates_name_both(files, text):
    [(_, problem)] = files.batch(text).ambiguous
    assert [offer["table"] for offer in offers(problem.message)] == ["prices", "rates"]
    assert not files.batch(text, table="prices").ambiguous


def test_tables_that_only_resemble_a_layout(files):
    assert first(files.batch("Date,O,H,L,C,T\n2024-01-02,1,2,3,4,5\n").prices).symbols == list("OHLCT")
    text = "Members of the Ash Index\nTicker,Date,PX_LAST\nASH,2024-01-02,50\n"
    assert files.read(text) == {"prices": [(JAN_2, "ASH", 50, None)]}


def test_every_layout_can_be_recognised_and_names_a_real_step():
    for layout in built_in_profiles().values():
        assert layout.title and (layout.header or layout.pattern) and layout.step in ("", *STEPS)


def test_saved_flags_are_used_by_name(files, tmp_path, monkeypatch):
    monkeypatch.setenv("GROUNDRULES_PROFILES", str(tmp_path / "profiles"))
    text = 'Papier;Kurs "x";Brett\nASH;5.000;A\nASH;7;B\n'
    flags = {
        "columns": {"Papier": "security", 'Kurs "x"': "price"},
        "where": {"Brett": ["A"]},
        "decimal": ",",
    }
    files.batch(text, date="2024-01-02", save_profile="desk", **flags)
    assert files.read(text, profile="desk", date="2024-01-03") == {"prices": [(JAN_3, "ASH", 5000, None)]}
    assert {"date": ...} in files.offers(text, profile="desk")
    assert files.read(text, profile="desk", date="2024-01-03", where={"Brett": "B"})["prices"][0][2] == 7
    assert "Did you mean 'desk'" in files.refusal(text, profile="dsk")
    assert "no profile" in files.refusal(text, profile="../profiles/desk")
    assert "cannot be named" in files.refusal(text, save_profile="fred")
    (tmp_path / "profiles" / "desk.toml").write_text("[desk.read]\ncolums = 3\n")
    assert "not a sound profile" in files.refusal(text, profile="desk")


def test_a_profile_is_changed_only_on_purpose(files, tmp_path, monkeypatch):
    monkeypatch.setenv("GROUNDRULES_PROFILES", str(tmp_path / "profiles"))
    text = "date,security,Px\n02/01/2024,ASH,5\n"
    saved = {"columns": {"Px": "price"}, "save_profile": "desk"}
    for _ in range(2):
        files.batch(text, day_first=True, **saved)
    assert files.offers(text, month_first=True, **saved) == [{"profile": "desk"}]
    assert files.read(text, profile="desk")["prices"][0][0] == JAN_2
    changed = files.batch(text, month_first=True, profile="desk", save_profile="desk")
    assert changed.readings[-1].startswith("Changed the profile desk")
    assert files.read(text, profile="desk")["prices"][0][0] == date(2024, 2, 1)
