import csv

import pytest

from groundrules import InputError
from support.markets.operating_market import DAYS, PRICES, fact, prices, securities, step


def their_levels(base=250, digits=2, days=range(30)):
    """Every price wobbles alike, so a right index does too."""
    return [
        {"date": DAYS[day], "level": round(base * (1 + 0.01 * ((day + 1) % 3 - 1)), digits)} for day in days
    ]


@pytest.fixture
def compare(tmp_path):
    def compare(ledger, theirs, **options):
        if isinstance(theirs, list):
            lines = ["date,level", *(f"{row['date']},{row['level']}" for row in theirs)]
            (theirs := tmp_path / "theirs.csv").write_text("\n".join(lines))
        return ledger.reconcile("all-cap", theirs, **options)

    return compare


def running(ledger, factor=lambda name, day: 1, *facts):
    ledger.record(securities(), prices(factor), *([list(facts)] if facts else []))
    ledger.launch("all-cap", on=DAYS[0])
    ledger.run(despite="toy data")
    return ledger


@pytest.mark.parametrize("rows", [their_levels(), their_levels(33.3, 1), their_levels(days=range(1, 40, 4))])
def test_another_base_coarse_rounding_and_gaps_are_no_difference(ledger, compare, rows):
    result = compare(running(ledger), rows)
    assert (result.compared, result.agrees, result.differences) == ("levels", True, [])


@pytest.mark.parametrize("security", ["AAA", "FFF"])
def test_a_missed_split_parts_the_returns_on_one_day_and_is_the_suspect(ledger, compare, security):
    result = compare(
        running(ledger, step(0.5, 15, security), fact("dividend", 15, "BBB", amount=1)), their_levels()
    )
    (row,) = result.differences
    assert (row.date, row.security, row.cause, result.agrees) == (DAYS[15], security, "level", False)
    assert row.impact_bp == pytest.approx(PRICES[security] / 2 / 200 / 0.99 * 1e4)
    assert "Our facts: the dividend of BBB." in row.detail
    assert compare(ledger, their_levels(), at=DAYS[14]).agrees


def test_a_fact_that_should_not_be_there_is_the_suspect(ledger, compare):
    (row,) = compare(
        running(ledger, step(1), fact("split", 15, "DDD", new=3, held=1)), their_levels()
    ).differences
    assert (row.date, row.security) == (DAYS[15], "DDD")


def test_files_that_give_no_return_are_refused(ledger, compare):
    with pytest.raises(InputError, match="two days that both have"):
        compare(running(ledger), their_levels(days=range(29, 40)))
    with pytest.raises(InputError, match="has another level"):
        compare(ledger, [*their_levels(), {"date": DAYS[3], "level": 1}])


def test_a_rights_issue_taken_out_of_the_idx_composite_is_found(ledger, compare, shared_data):
    folder = shared_data / "ihsg"
    with (folder / "events.csv").open() as file:
        events = [row for row in csv.DictReader(file) if row["id"] != "BBRI-2021-09-08-rights"]
    ledger.record(events, *(folder / name for name in ("securities.csv", "fx.csv", "prices.csv.gz")))
    ledger.launch("all-cap", on="2021-07-02")
    ledger.run(through="2021-09-30", despite="toy data")
    first = min(compare(ledger, folder / "expected" / "published.csv").differences, key=lambda row: row.date)
    assert (str(first.date), first.security) == ("2021-09-08", "BBRI")


@pytest.mark.parametrize("day", [0, 12])
def test_one_wrong_level_is_one_row_with_both_levels_and_blames_no_stock(ledger, compare, day):
    rows = their_levels(base=1000)
    right, rows[day]["level"] = rows[day]["level"], 1234.5
    (row,) = compare(running(ledger), rows).differences
    assert (row.date, row.security, row.ours, row.theirs) == (DAYS[day], None, pytest.approx(right), 1234.5)


def test_a_level_that_is_wrong_for_some_days_on_another_base_is_one_row(ledger, compare):
    rows = their_levels(digits=6)
    for row in rows[12:15]:
        row["level"] *= 1.01
    (row,) = compare(running(ledger), rows).differences
    assert (row.date, row.ours, row.theirs, row.impact_bp) == (
        DAYS[12],
        *map(pytest.approx, (1000, 1010, 100)),
    )


def test_a_drift_within_the_tolerance_each_day_adds_up(ledger, compare):
    rows = [row | {"level": row["level"] * 1.00009**day} for day, row in enumerate(their_levels(digits=6))]
    result = compare(running(ledger), rows)
    (row,) = result.differences
    assert (result.agrees, row.date, row.security) == (False, DAYS[29], None)
    assert row.impact_bp == pytest.approx((1.00009**29 - 1) * 1e4)
    assert compare(ledger, rows, tolerance_bp=27).agrees


def test_a_day_that_they_lack_is_named(ledger, compare):
    result = compare(running(ledger), their_levels(days=[day for day in range(30) if day != 7]))
    assert any(str(DAYS[7]) in words for words in result.sentences)


@pytest.mark.parametrize("day", [0, 29])
def test_a_wrong_level_at_either_end_blames_no_stock(ledger, compare, day):
    rows = their_levels(digits=6)
    rows[day]["level"] *= 1.1
    (row,) = compare(
        running(ledger, step(1), fact("dividend", max(day, 1), "BBB", amount=1)), rows
    ).differences
    assert row.security is None
    assert f"only the {'last' if day else 'first'} level" in row.detail


def test_returns_that_differ_day_after_day_are_one_row(ledger, compare):
    rows = [row | {"level": row["level"] * 1.0002**day} for day, row in enumerate(their_levels(digits=6))]
    (row,) = compare(running(ledger), rows).differences
    assert (row.date, row.security) == (DAYS[29], None)
    assert row.impact_bp == pytest.approx((1.0002**29 - 1) * 1e4)


def test_a_gap_that_is_older_than_their_file_is_no_other_base(ledger, compare):
    (row,) = compare(running(ledger), their_levels(base=1002, days=range(10, 30))).differences
    assert (row.date, row.impact_bp) == (DAYS[10], pytest.approx(20))
    # We are at 1,010 on day 10, and a series that is set to 1,000 there has a base of its own.
    assert compare(ledger, their_levels(base=1000 / 1.01, days=range(10, 30))).agrees


@pytest.mark.parametrize(("shift", "words"), [(1, "the session before"), (-1, "the session after")])
def test_levels_that_are_dated_a_day_out_are_said_to_be_and_blame_no_stock(ledger, compare, shift, words):
    # Returns that never repeat, so that only one shift can fit.
    running(ledger, lambda name, day: 1 + day**2 / 1000)
    rows = [
        {"date": DAYS[day + shift], "level": row["level"] * (1 + day**2 / 1000)}
        for day, row in list(enumerate(their_levels(digits=6)))[1:20]
    ]
    result = compare(ledger, rows)
    assert any(words in sentence for sentence in result.sentences)
    assert (result.agrees, {row.security for row in result.differences}) == (False, {None})


def test_a_total_return_that_is_headed_as_a_level_is_said_to_be_one(ledger, compare):
    running(ledger, step(1), fact("dividend", 15, "BBB", amount=1))
    rows = [{"date": row.date, "level": row.total_return} for row in ledger.levels()]
    assert any("agrees with our total return" in sentence for sentence in compare(ledger, rows).sentences)


def test_it_says_what_it_could_not_compare(ledger, compare):
    result = compare(running(ledger), their_levels(base=100, digits=None, days=range(31)))
    # A whole number near 99 may be out by a half, at each end of a return.
    assert f"Its rounding could hide up to {1e4 / 99:.2f} bp." in result.sentences
    assert str(DAYS[30]) in result.warnings[-1]


def test_one_level_alone_is_compared_if_it_has_our_base(ledger, compare):
    assert compare(running(ledger), [{"date": DAYS[10], "level": 1010}]).agrees
    (row,) = compare(ledger, [{"date": DAYS[10], "level": 1000}]).differences
    assert (row.ours, row.theirs) == pytest.approx((1010, 1000))


def test_a_missed_split_is_still_found_among_returns_that_differ_every_day(ledger, compare):
    rows = [row | {"level": row["level"] * 1.0002**day} for day, row in enumerate(their_levels(digits=6))]
    split, drift = compare(running(ledger, step(0.5, 15, "AAA")), rows).differences
    assert (split.date, split.security, drift.security) == (DAYS[15], "AAA", None)
    assert drift.impact_bp == pytest.approx((1.0002**28 - 1) * 1e4)


def test_a_drift_is_dated_from_the_last_day_that_agreed(ledger, compare):
    rows = their_levels(digits=6)
    rows[21:] = [row | {"level": row["level"] * 1.00009**n} for n, row in enumerate(rows[21:], 1)]
    (row,) = compare(running(ledger), rows).differences
    assert f"built up since {DAYS[20]}," in row.detail


def scaled(factor, base=1000):
    """A right series on our base, with each numbered day's level multiplied by a factor."""
    return [row | {"level": row["level"] * factor(n)} for n, row in enumerate(their_levels(base, 8))]


def test_a_wrong_level_amid_a_drift_is_one_row_beside_the_drifts(ledger, compare):
    """The drift is 0.9 bp on each of 29 days, and day 12 is 40 bp too high on top of that."""
    rows = compare(running(ledger), scaled(lambda n: 1.00009**n * (1.004 if n == 12 else 1))).differences
    assert [(row.date, row.security) for row in rows] == [(DAYS[12], None), (DAYS[29], None)]
    assert [row.impact_bp for row in rows] == pytest.approx([40, (1.00009**29 - 1) * 1e4], abs=0.01)
    assert (rows[0].ours, rows[0].theirs) == pytest.approx((1000, 1004))


@pytest.mark.parametrize(("count", "noise"), [(1, 2e-5), (2, 0), (5, 2e-5)])
def test_wrong_levels_at_the_start_of_their_file_are_one_row(ledger, compare, count, noise):
    (row,) = compare(running(ledger), scaled(lambda n: 1.003 if n < count else 1 + noise)).differences
    assert (row.date, row.security, row.impact_bp) == (DAYS[0], None, pytest.approx(30, abs=0.25))


def test_two_steps_that_do_not_cancel_are_no_wrong_level(ledger, compare):
    rows = compare(running(ledger), scaled(lambda n: 1 if n < 12 else 1.004 if n == 12 else 1.0005))
    assert [row.date for row in rows.differences] == [DAYS[12], DAYS[13]]
