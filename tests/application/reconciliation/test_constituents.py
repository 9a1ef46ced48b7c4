"""Eight lines in three currencies, worth USD 1,000bn together, beside files made from the same figures."""

import csv

import pytest

from groundrules import InputError, Ledger
from groundrules.application.reconciliation.scales import Pair, fit

DAY = "2024-01-08"
RATES = {"USD": 1, "EUR": 1.25, "GBX": 0.0128}
# Currency, price, investability and value in billions of dollars.
LINES = {
    "AAA": ("USD", 123.4567, 1, 300),
    "BBB": ("USD", 47.1234, 0.5, 200),
    "CCC": ("EUR", 88.8812, 1, 150),
    "DDD": ("EUR", 12.3456, 0.8, 100),
    "EEE": ("GBX", 731.2345, 1, 100),
    "FFF": ("GBX", 254.3219, 0.25, 70),
    "BRK.B": ("USD", 411.1111, 1, 50),
    "HHH": ("USD", 9.8765, 0.6, 30),
}
ISIN = "US0378331005"


def their_rows():
    return {
        name: {
            "security": name,
            "currency": currency,
            "price": price,
            "rate": RATES[currency],
            "shares": round(value * 1e9 / price / RATES[currency] / factor),
            "investability": factor,
            "capping": 1,
            "weight": round(value / 1000, 6),
        }
        for name, (currency, price, factor, value) in LINES.items()
    }


@pytest.fixture(scope="module")
def index():
    rows = their_rows().values()
    securities = [
        {key: row[key] for key in ("security", "currency", "shares", "investability")}
        | {"country": "US", "isin": ISIN if row["security"] == "AAA" else None}
        for row in rows
    ]
    closes = [{"date": DAY, "security": row["security"], "price": row["price"]} for row in rows]
    rates = [
        {"date": DAY, "base": base, "quote": "USD", "rate": r} for base, r in (("EUR", 1.25), ("GBP", 1.28))
    ]
    with Ledger(":memory:", by="test") as ledger:
        ledger.record(securities, closes, rates)
        ledger.launch("all-cap", on=DAY)
        yield ledger


@pytest.fixture
def compare(index, tmp_path):
    def compare(rows, written=None, **options):
        rows = list(rows.values() if isinstance(rows, dict) else rows)
        with (tmp_path / "theirs.csv").open("w", newline="") as file:
            writer = csv.DictWriter(file, written or list(rows[0]), extrasaction="ignore")
            writer.writeheader()
            writer.writerows(rows)
        return index.reconcile("all-cap", tmp_path / "theirs.csv", **options)

    return compare


def reweighed(rows):
    values = {
        n: r["price"] * r["rate"] * r["shares"] * r["investability"] * r["capping"] for n, r in rows.items()
    }
    return {name: row | {"weight": values[name] / sum(values.values())} for name, row in rows.items()}


def outline(result):
    return [(row.security, row.cause, row.impact_bp and round(row.impact_bp)) for row in result.differences]


def test_our_own_files_agree(index, tmp_path):
    index.export("all-cap", out=tmp_path)
    result = index.reconcile("all-cap", next(tmp_path.glob("constituents-*")))
    assert (result.agrees, result.differences) == (True, [])


@pytest.mark.parametrize("name", [f"open-positions-{DAY}.csv", "holdings-open.csv"])
def test_a_funds_file_is_not_ours_for_having_open_in_its_name(index, tmp_path, name):
    rows = (f"{DAY},{row['security']},{row['weight']}" for row in their_rows().values())
    (tmp_path / name).write_text("\n".join(["date,security,weight", *rows]))
    assert index.reconcile("all-cap", tmp_path / name).agrees


def test_holdings_whose_weights_round_to_zero_are_weighed_by_their_values(compare):
    rows = [
        {"security": n, "weight": f"{v / 1000:.4f}", "market_value": v * 1e6} for n, (*_, v) in LINES.items()
    ]
    # Each is 40,000 beside 1bn, which is 0.4 bp.
    rows += [{"security": name, "weight": "0.0000", "market_value": 40_000} for name in ("X1", "X2", "X3")]
    result = compare(rows)
    assert [row.impact_bp for row in result.differences] == pytest.approx([0.4] * 3)
    assert not result.agrees


def test_a_holding_of_zero_is_a_row_and_is_not_put_down_to_rounding(compare):
    rows = their_rows()
    rows["AAA"]["shares"] = 0
    result = compare(rows, ["security", "shares", "investability"])
    assert outline(result) == [("AAA", "shares", 3000)]
    assert not any("could hide" in words for words in result.sentences)


@pytest.mark.parametrize("weights_follow", [True, False])
@pytest.mark.parametrize("cause", ["shares", "price", "rate", "investability", "capping"])
def test_one_wrong_figure_is_one_row(compare, cause, weights_follow):
    rows = their_rows()
    rows["CCC"][cause] *= 0.9
    result = compare(reweighed(rows) if weights_follow else rows)
    assert (outline(result), result.agrees) == ([("CCC", cause, 150)], False)
    assert result.differences[0].theirs == pytest.approx(rows["CCC"][cause])


def test_with_weights_alone_one_wrong_line_is_still_one_row(compare):
    rows = their_rows()
    rows["AAA"]["shares"] *= 2
    assert outline(compare(reweighed(rows), ["security", "weight"])) == [("AAA", "weight", 3000)]


def test_missing_and_surplus_lines_are_weighed_and_the_largest_comes_first(compare):
    rows = their_rows()
    rows["NEW"] = rows.pop("HHH") | {"security": "NEW", "price": 10, "shares": 10**10, "investability": 1}
    for columns in (None, ["security", "weight"], ["security", "price", "shares", "investability"]):
        assert outline(compare(reweighed(rows), columns)) == [
            ("NEW", "missing", 1000),
            ("HHH", "surplus", 300),
        ]


def test_a_line_that_cannot_be_weighed_is_never_within_the_tolerance(compare):
    result = compare([{"security": name} for name in (*LINES, "NEW")], tolerance_bp=1000)
    assert (outline(result), result.agrees) == ([("NEW", "missing", None)], False)


@pytest.mark.parametrize(
    "rewritten",
    [
        lambda r: {"price": f"{r['price']:.2f}", "weight": f"{r['weight'] * 100:.2f}"},
        lambda r: {"shares": f"{r['shares'] / 1e6:.1f}"},
        lambda r: {"shares": round(r["shares"], -5)},
        lambda r: {name: f"{r[name]:.5g}" for name in ("price", "shares")},
        lambda r: {"investability": r["investability"] * 100, "capping": 0.5},
        lambda r: {"rate": f"{1 / r['rate']:.4f}"},
        lambda r: {"rate": r["rate"] / 1.25},
        lambda r: (
            {"price": r["price"] / 100, "rate": 1.28, "currency": "GBP"} if r["currency"] == "GBX" else {}
        ),
    ],
    ids=["decimals", "millions", "round", "digits", "percent", "inverse", "into euros", "pounds"],
)
def test_their_rounding_and_scale_are_allowed_for_and_hide_no_error(compare, rewritten):
    rows = their_rows()
    assert outline(compare([row | rewritten(row) for row in rows.values()])) == []
    rows["BBB"]["shares"] = round(rows["BBB"]["shares"] * 1.02)
    assert outline(compare([row | rewritten(row) for row in rows.values()])) == [("BBB", "shares", 40)]


def test_a_funds_holdings_are_compared_at_its_own_size_and_in_its_own_currency(compare):
    def holding(row):
        held, price = round(row["shares"] * row["investability"] / 4321), row["price"] * row["rate"]
        return {
            "Ticker": row["security"].replace(".", ""),
            "Quantity": held,
            "Price": f"{price:.2f}",
            "Market Value": f"{held * price:.2f}",
        }

    rows = their_rows()
    assert outline(compare(map(holding, rows.values()))) == []
    rows["DDD"]["shares"] *= 1.5
    assert outline(compare(map(holding, rows.values()))) == [("DDD", "shares", 500)]


def test_a_price_a_hundred_times_out_is_no_change_of_unit(compare):
    rows = their_rows()
    rows["EEE"]["price"] /= 100
    assert outline(compare(rows)) == [("EEE", "price", 990)]


def test_no_scale_is_invented_to_hide_one_odd_line():
    pairs = {name: Pair(100, theirs, 0.5, 1 / 3) for name, theirs in zip("ABC", (100, 100, 101), strict=True)}
    assert fit(pairs) == (1, {"C"})


def test_small_differences_add_up_against_the_tolerance(compare):
    rows = {name: row | {"price": row["price"] * 1.0002} for name, row in their_rows().items()}
    assert max(row.impact_bp for row in compare(rows).differences) < 1
    assert (compare(rows).agrees, compare(rows, tolerance_bp=2.1).agrees) == (False, True)


def test_a_line_is_found_by_its_identifier(compare):
    rows = [row | {"isin": None} for row in their_rows().values()]
    rows[0] |= {"security": "THEIR-OWN", "isin": ISIN}
    assert outline(compare(rows)) == []


def test_another_company_under_the_same_ticker_is_not_ours(compare):
    rows = {name: row | {"country": "US"} for name, row in their_rows().items()}
    namesake = rows["BBB"] | {"security": "BBB.XPAR", "country": "FR", "price": 5, "weight": 0.02}
    rows["BBB"]["security"] = "BBB.XNYS"
    rows["HHH"] |= {"country": "JP", "price": 900}
    assert sorted(outline(compare([namesake, *rows.values()]))) == [
        ("BBB.XPAR", "missing", 200),
        ("HHH", "missing", 300),
        ("HHH", "surplus", 300),
    ]


def test_what_cannot_be_compared_is_refused(compare):
    rows = list(their_rows().values())
    with pytest.raises(InputError, match="row 10: AAA is also in row 2"):
        compare([*rows, rows[0]])
    with pytest.raises(InputError, match="several indices"):
        compare([{"index": f"theirs-{n % 2}"} | row for n, row in enumerate(rows)])
    with pytest.raises(InputError, match="0 or more"):
        compare(rows, tolerance_bp=-1)


def fund(value_in=lambda row: row["rate"]):
    """A fund that holds 0.01% of the index, with each market value in the unit that `value_in` gives."""
    return [
        {
            "Ticker": name,
            "Quantity": (held := round(row["shares"] * row["investability"] / 1e4)),
            "Market Value": f"{held * row['price'] * value_in(row):.2f}",
        }
        for name, row in their_rows().items()
    ]


def test_a_file_with_no_figure_does_not_agree(compare):
    result = compare(fund(), ["Ticker"])
    assert (result.agrees, result.differences) == (False, [])


def test_right_prices_do_not_hide_a_column_of_holdings_that_was_not_read(compare):
    rows = [
        {"Ticker": row["Ticker"], "Stk": row["Quantity"], "Last": LINES[row["Ticker"]][1]} for row in fund()
    ]
    rows[0]["Stk"] *= 2
    result = compare(rows)
    mapped, ignored = (cure.arguments for cure in result.sentences[-1].cures)
    assert (result.agrees, result.differences) == (False, [])
    assert outline(compare(rows, **mapped)) == [("AAA", "shares", 3000)]
    assert compare(rows, **ignored).agrees


def test_a_line_with_no_figure_is_not_taken_to_agree(compare):
    rows = fund()
    rows[2] |= {"Quantity": "", "Market Value": ""}
    assert not compare(rows).agrees


@pytest.mark.parametrize(
    "label", ["Total", "GRAND TOTAL", "Total equities", "Cash", "USD Cash", "CASH_USD", "Equities", "合计"]
)
def test_a_total_or_cash_is_no_holding(compare, label):
    result = compare([*fund(), {"Ticker": label, "Quantity": "", "Market Value": "100000000.00"}])
    assert (result.agrees, result.differences) == (True, [])


@pytest.mark.parametrize("unit", [lambda row: 1, lambda row: 0.01 if row["currency"] == "GBX" else 1])
def test_market_values_in_local_currencies_hide_no_error(compare, unit):
    rows = fund(unit)
    assert outline(compare(rows)) == []
    rows[2]["Market Value"] = f"{float(rows[2]['Market Value']) * 1.1:.2f}"
    # Holdings are whole shares, so other lines are out too, by a small part of a basis point.
    found = outline(compare(rows, ["Ticker", "Market Value"]))
    assert [row for row in found if row[2]] == [("CCC", "weight", 150)]


def test_two_lots_of_one_stock_are_added_up(compare):
    first, *others = fund()
    lots = [first | {"Quantity": 1000}, first | {"Quantity": first["Quantity"] - 1000}]
    assert compare([lots[0], *others, lots[1]], ["Ticker", "Quantity"]).agrees


def test_a_row_gives_the_difference_in_their_own_shares(compare):
    rows = fund()
    rows[0]["Quantity"] += 5000
    sold = rows.pop()
    excess = {row.security: row.excess_shares for row in compare(rows, ["Ticker", "Quantity"]).differences}
    assert excess == {"AAA": pytest.approx(5000, abs=1), "HHH": pytest.approx(-sold["Quantity"], abs=1)}


def test_it_says_what_their_file_cannot_show(compare):
    rows = their_rows()
    assert "holdings were not compared" in " ".join(compare(rows, ["security", "price"]).sentences)
    # Each weight is a whole percentage, so it may be out by half of one.
    coarse = [{"security": name, "weight": f"{row['weight']:.0%}"} for name, row in rows.items()]
    assert "could hide up to 50.00 bp" in " ".join(compare(coarse).sentences)


def test_subtotals_are_known_by_their_sums_and_a_stranger_is_not_one(compare):
    def row(label, millions):
        return {"Ticker": label, "Quantity": "", "Market Value": f"{millions * 1e6:.2f}"}

    lines = fund()
    rows = [*lines[:3], row("Large", 65), *lines[3:], row("Small", 35), row("Fund", 100), row("XYZ", 5)]
    assert outline(compare(rows)) == [("XYZ", "missing", 500)]


def test_a_position_that_is_sold_out_is_no_holding(compare):
    assert compare([*fund(), {"Ticker": "XYZ", "Quantity": 0, "Market Value": 0}]).agrees


@pytest.mark.parametrize("ending", [" US Equity", " LN", ".L", ".DE", ".XNYS"])
def test_a_ticker_may_end_in_its_exchange(compare, ending):
    assert compare([row | {"Ticker": row["Ticker"] + ending} for row in fund()]).agrees


def test_another_class_of_shares_is_no_exchange(compare):
    first, *others = fund()
    found = outline(compare([first | {"Ticker": "AAA.B"}, *others]))
    assert sorted(row[:2] for row in found) == [("AAA", "surplus"), ("AAA.B", "missing")]


def test_a_line_with_only_a_price_is_not_taken_to_agree(compare):
    rows = [row | {"Price": LINES[row["Ticker"]][1]} for row in fund()]
    assert compare(rows).agrees
    rows[0] |= {"Quantity": "", "Market Value": ""}
    assert not compare(rows).agrees


def test_a_fund_that_ignores_free_float_does_not_agree(compare):
    rows = [{"Ticker": name, "Shares": round(row["shares"] * 3.7e-5)} for name, row in their_rows().items()]
    # Each holds 1 / investability times too many: BBB's 200bn twice over, and FFF's 70bn four times.
    sizes = {row.security: round(row.impact_bp) for row in compare(rows).differences}
    assert sizes == {"BBB": 2000, "DDD": 250, "FFF": 2100, "HHH": 200}


def test_one_fractional_holding_leaves_the_others_rounded(compare):
    rows = fund()
    rows[0]["Quantity"] += 5000.125
    assert [row.security for row in compare(rows, ["Ticker", "Quantity"]).differences] == ["AAA"]


def test_a_holding_with_no_id_is_not_passed_over(compare):
    unlisted = {"Ticker": "", "Name": "Unlisted Ltd", "Quantity": 1000, "Market Value": "5000000.00"}
    total = {"Ticker": "", "Name": "Equities", "Quantity": "", "Market Value": "105000000.00"}
    rows = [*(row | {"Name": row["Ticker"].title()} for row in fund()), unlisted, total]
    assert outline(compare(rows)) == [("Unlisted Ltd", "missing", 500)]


def beside_the_index(**columns):
    """A fund that has a tenth too much of CCC. Each column is a function."""
    return [
        {"Ticker": name}
        | {
            heading.replace("_", " "): figure(row, 1.1 if name == "CCC" else 1)
            for heading, figure in columns.items()
        }
        for name, row in their_rows().items()
    ]


def index_shares(row, _):
    return row["shares"] * row["investability"]


def quantity(row, excess):
    return round(index_shares(row, 1) / 1234 * excess)


def fund_weight(row, excess):
    return row["weight"] * excess


@pytest.mark.parametrize(
    ("rows", "heading", "meaning"),
    [
        (beside_the_index(Index_Shares=index_shares, Qty=quantity), "Qty", "shares"),
        (
            beside_the_index(Index_Weight=lambda row, _: row["weight"], Fund_Wt=fund_weight),
            "Fund Wt",
            "weight",
        ),
    ],
)
def test_the_indexs_own_column_does_not_stand_in_for_a_funds_holdings(compare, rows, heading, meaning):
    """CCC is 15% of the index, so a tenth too much is 150 bp."""
    result = compare(rows)
    assert not result.agrees and f"may be under {heading}" in result.sentences[-1]
    assert [
        (row.security, round(row.impact_bp)) for row in compare(rows, columns={heading: meaning}).differences
    ] == [("CCC", 150)]


def test_a_funds_quantities_are_enough_without_its_weights(compare):
    rows = beside_the_index(Qty=lambda row, _: quantity(row, 1), Fund_Wt=lambda row, _: row["weight"])
    assert compare(rows).agrees


def test_rows_of_other_dates_are_not_left_out_in_silence(compare):
    lots = beside_the_index(Qty=lambda row, _: quantity(row, 1))
    rows = [lot | {"Date": day} for day in ("2024-01-05", DAY) for lot in lots]
    (warning,) = compare(rows).warnings
    assert f"rows of {DAY} were compared, and not the 8 of other dates" in warning
