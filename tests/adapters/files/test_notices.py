"""Feeds with statuses, and the other columns that change what a row of events or rates means."""

import pytest

from groundrules import Ledger
from groundrules.adapters.files.readers.batch import read_fact
from groundrules.domain.errors import InputError
from support.files.file_samples import MARCH_4, notices, pending, terms_of

FEED = "id,kind,security,effective,amount,status\n"
PAID = "kind,security,ex_date,amount"


@pytest.mark.parametrize(
    ("words", "status"),
    [
        (["", "new", "Confirmed", "NEWM", "RMDR", "COMP"], "confirmed"),
        (["UPDATED", "REPL", "REPE"], "updated"),
        (["Cancelled", "withdrawn", "CANC", "WITH"], "cancelled"),
        (["pending", "unconfirmed", "PREU", "PREC", "COMU"], "pending"),
    ],
)
def test_statuses(files, words, status):
    batch = files.batch(FEED + "".join(f"E,dividend,A,20240304,1,{word}\n" for word in words))
    read = [(each.id, each.status, each.terms) for each in notices(batch)]
    assert read == [("E", status, {"amount": 1})] * len(words)
    assert not batch.facts


def test_any_other_status_is_refused(files):
    assert "row 2, column status: 'Rumoured'" in files.refusal(f"{FEED}E,dividend,A,20240304,1,Rumoured\n")


def test_a_function_and_a_processing_status(files):
    rows = ("NEWM,PREU", "REPL,COMP", "CANC,COMP")
    text = "id,CAEV,security,effective,amount,function,status\n" + "".join(
        f"E,DVCA,A,20240304,1,{row}\n" for row in rows
    )
    assert [each.status for each in notices(files.batch(text))] == ["pending", "updated", "cancelled"]


def test_only_pending_and_cancelled_rows_may_lack_terms(files):
    waiting, gone = notices(files.batch(f"{FEED}E,dividend,A,20240304,,pending\nF,,,,,cancelled\n"))
    assert (waiting.action, waiting.security, waiting.effective) == ("dividend", "A", MARCH_4)
    assert (waiting.terms, gone.id, gone.action) == ({}, "F", None)
    assert not files.batch(f"{FEED},dividend,A,20240304,,cancelled\n").notices[0].has_id
    assert files.batch("id,status\nF,CANC\n").notices[0].notice.status == "cancelled"


@pytest.mark.parametrize("terms", [",updated", "-1,pending", "0,"])
def test_wrong_terms_stop_a_feed_only_for_a_security_on_record(files, terms):
    with Ledger(files.folder / "ledger.db") as ledger:
        ledger.record([{"security": "A", "currency": "USD", "country": "US", "shares": 5}])
        sound = f"{FEED}E,dividend,A,20240304,1,new\n"
        with pytest.raises(InputError) as caught:
            ledger.record(files.save(f"{sound}F,dividend,A,20240604,{terms}\n"))
        assert [problem.place for problem in caught.value.problems] == [("data.csv", 3, "amount")]
        assert ledger.record(files.save(f"{sound}F,dividend,Z,20240604,{terms}\n")).counts["facts"].new == 1


def test_a_notice_with_no_id_has_that_of_its_fact(files):
    [(_, notice, has_id)] = files.batch(f"{PAID},status\ndividend,A,20240304,1,cancelled\n").notices
    assert (notice.id, has_id) == (
        files.read(f"{PAID}\ndividend,A,20240304,1\n")["events"][0].id,
        False,
    )


def test_a_countrys_status_is_its_field_in_a_feed_too(files):
    text = "kind,security,effective,country,status\ncountry_status,,20240304,RU,none\nsuspension,A,20240304,,"
    assert len(files.batch(text + "\n").facts) == 2
    country, suspension = notices(files.batch(text + "pending\n"))
    assert (country.status, country.terms["status"], suspension.status) == ("confirmed", "none", "pending")


@pytest.mark.parametrize(
    ("code", "terms", "kind"),
    [
        *((code, "1,,,,", "dividend") for code in ("DVCA", "DVOP", "DRIP")),
        ("CAPD", "1,,,,", "capital_repayment"),
        *((code, ",1,10,,", "bonus") for code in ("BONU", "DVSE")),
        ("SPLF", ",2,1,,", "split"),
        ("SPLR", ",1,10,,", "split"),
        ("RHTS", ",1,4,8,", "rights"),
        ("SOFF", ",1,4,,B", "spin_off"),
        ("MRGR", ",,,9,", "merger"),
        ("DLST", ",,,,", "deletion"),
        ("SUSP", ",,,,", "suspension"),
        ("ACTV", ",,,,", "resumption"),
    ],
)
def test_iso_event_codes(files, code, terms, kind):
    text = (
        f"kind,security,effective,amount,new,held,price,child\n{code},A,20240304,{terms}\nMEET,A,soon,,,,,\n"
    )
    batch = files.batch(text)
    assert [each[0] for each in terms_of(batch)] == [kind] and "1 row left out" in batch.readings[0]


@pytest.mark.parametrize(
    ("columns", "cells", "kind", "terms"),
    [
        ("flag", "Cash", "dividend", {"amount": 2.1}),
        ("Dividend Type", "Special", "special_dividend", {"amount": 2.1}),
        ("type", "Return of capital", "capital_repayment", {"amount": 2.1}),
        ("Gross/Net,Net Amount", "Gross,1.8", "dividend", {"amount": 2.1}),
        ("per", "10", "dividend", {"amount": 0.21}),
        ("unit", "per 10 shares", "dividend", {"amount": 0.21}),
        ("unit", "cents per share", "dividend", {"amount": 0.021}),
        ("unit,currency", "pence,GBP", "dividend", {"amount": 2.1, "currency": "GBX"}),
        ("unit,currency", "cents,ZAc", "dividend", {"amount": 0.021, "currency": "ZAR"}),
        ("record_date,pay_date", "20240305,20240320", "dividend", {"amount": 2.1}),
        ("Company Name,name,Comments,Last Updated", "Ash,Ash,x,today", "dividend", {"amount": 2.1}),
    ],
)
def test_a_column_that_qualifies_a_row_is_used(files, columns, cells, kind, terms):
    assert terms_of(files.batch(f"{PAID},{columns}\ndividend,A,20240304,2.1,{cells}\n")) == [
        (kind, "A", MARCH_4, terms)
    ]


@pytest.mark.parametrize("label", ["Amount (per 10 shares)", "dividend_per_10_shares"])
def test_a_header_may_say_per_ten_shares(files, label):
    assert files.read(f"kind,security,ex_date,{label}\ndividend,A,20240304,2.1\n")["events"][0].amount == 0.21


def test_a_type_qualifies_the_kind_that_the_user_gives(files):
    assert files.offers("symbol,exDate,amount,type\nA,20240304,1,Cash\n") == [{"kind": ...}]
    batch = files.batch(
        "symbol,exDate,amount,type\nA,20240304,1,Cash\nB,20240304,1,Special\n", kind="dividend"
    )
    assert [each[0] for each in terms_of(batch)] == ["dividend", "special_dividend"]


@pytest.mark.parametrize(
    ("column", "header", "row"),
    [
        ("flag", f"{PAID},flag", "dividend,A,20240304,0.03,Stock"),
        ("flag", f"{PAID},flag", "dividend,A,20240304,1,Omitted"),
        ("basis", f"{PAID},basis", "dividend,A,20240304,1,Net"),
        ("gross", f"{PAID},gross", "dividend,A,20240304,0.85,1"),
        ("net", f"{PAID},net", "dividend,A,20240304,0.85,1"),
        ("Net Amount", "kind,security,ex_date,Net Amount", "dividend,A,20240304,1"),
        ("unit", f"{PAID},unit", "dividend,A,20240304,20,%"),
        ("pay_date", f"{PAID},pay_date", "dividend,A,20240304,1,20240219"),
        ("record_date", f"{PAID},record_date", "dividend,A,20240304,1,20240219"),
        ("pay_date", "kind,security,announced,amount,pay_date", "dividend,A,20240304,1,20240419"),
        ("new", "kind,security,ex_date,new,held", "split,A,20240304,1,1"),
        ("ratio", "kind,security,ex_date,ratio", "split,A,20240304,1:1"),
        ("kind", "kind,security,ex_date,new,held", "SPLR,A,20240304,10,1"),
        ("type", "kind,security,ex_date,new,held,type", "split,A,20240304,10,1,Reverse"),
        ("type", "kind,security,ex_date,ratio,type", "split,A,20240304,10:1,Reverse"),
        ("type", "kind,security,ex_date,value,type", "split,A,20240304,0.1,Forward"),
        ("kind", "kind,security,ex_date,value", "SPLR,A,20240304,10"),
        ("unit", "kind,security,ex_date,Amount (cents),unit", "dividend,A,20240304,25,cents"),
        ("per", "kind,security,ex_date,Amount (per 10 shares),per", "dividend,A,20240304,25,10"),
        ("kind", "kind,security,ex_date", "TEND,A,20240304"),
    ],
)
def test_a_contradiction_is_refused_or_in_a_feed_left_pending(files, column, header, row):
    assert [problem.place[1:] for problem in files.error(f"{header}\n{row}\n").problems] == [(2, column)]
    [notice] = notices(files.batch(f"{header},status\n{row},confirmed\n"))
    assert notice.status == "pending" and column in notice.doubt


def test_a_large_payment_may_go_ex_after_it_is_paid(files):
    assert files.batch(
        f"{PAID},record_date,pay_date\nspecial_dividend,A,20240304,9,20240215,20240301\n"
    ).facts


@pytest.mark.parametrize(
    "text",
    [
        f"{PAID},Cxl\ndividend,A,20240304,1,Y\n",
        "date,security,dividend,split,Cxl\n20240304,A,1,0,Y\n",
        "date,pair,rate,Cxl\n20240304,EURUSD,1.1,Y\n",
        "date,EURUSD,Cxl\n20240304,1.1,Yes\n",
    ],
)
def test_an_unknown_column_of_events_or_rates_must_be_ignored_on_purpose(files, text):
    assert files.offers(text)[0] == {"ignore": ["Cxl"]}
    assert files.read(text, ignore=["Cxl"])


@pytest.mark.parametrize("remark", ["CANCELLED", "Withdrawn by the issuer", "PREU"])
def test_a_remark_that_is_a_status_is_not_passed_over(files, remark):
    sound = "".join(f"dividend,S{number},20240304,1,With thanks\n" for number in range(80))
    text = f"{PAID},Comment\n{sound}dividend,A,20240304,1,{remark}\n"
    assert files.error(text).problems[0].place[1:] == (82, "Comment")
    # The other remarks are no statuses, so reading the column as one would not help.
    assert files.offers(text) == [{"ignore": ["Comment"]}]


def test_a_dividend_in_percent_is_no_amount_of_cash(files):
    assert {"ignore": ["Dividend (%)"]} in files.offers(
        "kind,security,ex_date,Dividend (%)\ndiv,A,20240304,20\n"
    )
    assert not files.batch("date,security,close,Dividend %\n20240304,A,50,2\n").facts


def test_prices_and_securities_stay_tolerant(files):
    assert files.read("date,security,price,Cxl\n20240304,A,1,Y\n")
    assert files.read("security,currency,country,shares,Cxl\nA,USD,US,5,Y\n")


def test_rates_by_the_hundred_and_of_other_types(files):
    text = "date,base,quote,rate,units,type\n20240304,JPY,CHF,0.59,100,spot\n20240304,EUR,CHF,0.96,1,spot\n"
    assert [row[2] for row in files.read(text)["rates"]] == [0.0059, 0.96]
    forward = text + "20240304,USD,CHF,0.8,1,1M\n"
    assert files.read(forward, **files.offers(forward)[0]) == files.read(text)


@pytest.mark.parametrize(
    ("factor", "is_odd"),
    [("1.281", True), ("1.32", True), ("1281:1000", True), ("1.046", True)]
    + [(factor, False) for factor in ("2", "1.5", "1.05", "1.03", "1.025", "0.05", "0.333333", "19:20")],
)
def test_a_vendors_odd_split_factor_may_be_a_spin_off(files, factor, is_odd):
    for text in (
        f"kind,security,effective,split_factor\nsplit,A,20240304,{factor}\n",
        f"date,security,close,split\n20240304,A,50,{factor}\n",
    ):
        batch = files.batch(text)
        assert (pending(batch), len(batch.facts)) == ([("split", "A", MARCH_4)] * is_odd, 1 - is_odd)


def test_odd_terms_that_somebody_states_are_taken(files):
    assert files.batch("kind,security,effective,new,held\nsplit,A,20240304,1281,1000\n").facts
    assert read_fact("split", "A", {"effective": MARCH_4, "ratio": "1.281"}).facts


@pytest.mark.parametrize("others", [[], ["B"]])
def test_an_odd_split_waits_for_a_security_that_is_recorded_later(files, others):
    def security(name):
        return [{"security": name, "currency": "USD", "country": "US", "shares": 5}]

    with Ledger(files.folder / "ledger.db") as ledger:
        splits = files.save("kind,security,effective,split_factor\nsplit,A,20240304,1.281\n")
        ledger.record(splits, *map(security, others))
        ledger.record(security("A"), [{"date": "2024-03-01", "security": "A", "price": 9}])
        assert [each.kind for each in ledger.upcoming() if each.security == "A"] == ["pending"]


@pytest.mark.parametrize(
    ("unit", "terms"),
    [
        ("pence", {"price": 250, "currency": "GBX"}),
        ("cents", {"price": 2.5}),
        ("per 10 shares", {"price": 250}),
        ("shares", {"price": 250}),
    ],
)
def test_a_unit_of_money_applies_to_an_offer_price(files, unit, terms):
    batch = files.batch(f"kind,security,ex_date,new,held,price,unit\nrights,A,20240304,1,4,250,{unit}\n")
    assert terms_of(batch) == [("rights", "A", MARCH_4, {"new": 1, "held": 4, **terms})]


def test_a_split_may_go_the_way_that_its_type_says(files):
    batch = files.batch("kind,security,ex_date,ratio,type\nsplit,A,20240304,1:10,Reverse\n")
    assert terms_of(batch) == [("split", "A", MARCH_4, {"new": 1, "held": 10})]
