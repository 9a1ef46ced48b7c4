"""Levels and prices on days when two rare things meet. Every line has 1,000 shares."""

from rule_cases import day, near

from groundrules.adapters.rulebooks import rulebook_from


def test_an_exit_price_counts_only_for_the_investable_part(case):
    case.security("A", investability=0.5)
    case.security("B", 5)
    case.fact("deletion", "A", "03-05", price=12)
    case.run("03-05")
    assert case.level("03-05") == near(1100)  # (12 × 0.5 + 5) / (10 × 0.5 + 5)


def test_a_recap_that_changes_the_factor_of_every_line_on_record_leaves_the_level(case):
    case.priced(A=30, B=10)  # Factors of 1/3 and 1, so a value of 20,000.
    case.close("03-05", A=30, B=60)
    case.close("03-12", A=30, B=60)  # Now 1 and 1/2.
    case.exception("recap", None, "03-12", announced="03-05", index="case")
    case.ledger.record(case.securities, case.prices, case.facts)
    keys = {"extends": "all-cap", "capping": {"policy": "flat", "limit": 0.5}}
    case.ledger.launch(rulebook_from(keys, "case"), on="2024-03-04")
    case.ledger.run()
    assert [case.level("03-05"), case.level("03-12")] == near([3500, 3500])  # 70,000 / 20
    assert case.divisor("03-12") == near(60_000 / 3500)


def test_a_new_ticker_with_no_close_leaves_the_old_one_counting(case):
    case.priced(A=10, B=10, Z=10)
    case.fact("rename", "A", "03-05", ticker="NEW")
    case.fact("rename", "Z", "03-05", ticker="UNUSED")
    case.close("03-05", A=99, NEW=13, B=10, Z=16)
    case.run("03-05")
    assert case.level("03-05") == near(1300)  # (13 + 10 + 16) / 30


def test_volumes_of_one_date_that_come_in_two_files_stay_with_their_lines(case):
    case.priced(BUSY=10, IDLE=10)
    case.record("03-18")
    # Five failed months are one too many. BUSY turns over half its shares in each, and IDLE none.
    days = [f"2023-{month:02}-{date}" for month in range(5, 10) for date in range(10, 17)]
    for security, volume in (("BUSY", 100), ("IDLE", 0)):
        rows = [{"date": on, "security": security, "price": 10, "volume": volume} for on in days]
        case.ledger.record([row for row in rows if day(row["date"]).weekday() < 5])
    case.ledger.launch(rulebook_from({"extends": "all-cap", "parent": "geis-2009"}, "case"), on="2024-03-04")
    case.ledger.run()
    assert case.members("03-18") == "BUSY"
