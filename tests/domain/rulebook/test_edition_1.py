"""Days that were published under edition 1 must still verify, so its rules are still tested."""

from groundrules.adapters.rulebooks.loading import rulebook_from
from support.rule_cases import INDEX, day, near


def test_moving_on_from_edition_1_undoes_nothing(case):
    # Under edition 1, A's two bonuses compounded: 1,000 x 1.3 x 1.7 = 2,210. That stands, and B's give 2,000.
    case.priced(A=221, B=100)
    for security, on in (("A", "03-05"), ("B", "03-06")):
        case.fact("bonus", security, on, new=3, held=10)
        case.fact("bonus", security, on, new=7, held=10)
    case.close("03-08", A=100)
    case.record("03-08")
    case.ledger.launch("all-cap", as_=INDEX, on=day("03-04"), edition=1)
    case.ledger.amend(INDEX, to="all-cap", on=day("03-06"), reason="The newest edition")
    case.ledger.run()
    for on in ("03-06", "03-07", "03-08"):
        assert (case.level(on), case.divisor(on)) == near((1000, 321))
        assert case.shares("A", on) + case.shares("B", on) == [2210, 2000]


def test_an_amendment_works_out_the_parents_past_again(case):
    # A's float of 60% is banded to 75%: 44 x 750 + 20,000 = 53,000, on a divisor of 10. The new rules take it
    # as it is, and admit the investment trust: 26,400 + 20,000 + 17,200 = 63,600 = 12 x 5300.
    case.security("A", 40, icb_legacy="9530", icb="10101015", free_float=0.6)
    case.security("B", 20, icb_legacy="8355", icb="30101010")
    case.security("C", 17.2, icb_legacy="8985", icb="30204000")
    case.close("03-05", A=44)
    case.record("03-06")
    case.ledger.launch("cnbc-300-2009", as_=INDEX, on=day("03-04"), edition=1)
    case.ledger.amend(INDEX, to="cnbc-300", on=day("03-06"), reason="New rules", edition=1)
    case.ledger.run()
    assert [case.level("03-05"), case.divisor("03-05")] == near([5300, 10])
    assert [case.level("03-06"), case.divisor("03-06")] == near([5300, 12])
    assert {key: rule for key, (rule, _) in case.reasons("03-06").items()} == {
        ("A", "reweighted"): "8.1",
        ("C", "added"): "8.1",
    }
    # The old supersector indices end, and the new ones start at 5000.
    levels = {row.index: row.level for row in case.ledger.levels(start=day("03-06"))}
    assert (len(levels), levels[f"{INDEX}.1010"], f"{INDEX}.9500" in levels) == (21, 5000, False)
    assert case.members("03-06", f"{INDEX}.1010") == "A"


def test_an_outsider_that_is_suspended_after_the_announcement_gives_up_its_place(case):
    # At 30.5, C105 has C120 and C1 to C89 above it, and ranks 91. By the review C120 is suspended, so it
    # ranks 90. In edition 2, C120 would keep its place.
    case.priced(**{f"C{number}": 121 - number for number in range(1, 121)})
    case.close("03-11", C120=200, C105=30.5, C90=30)
    case.fact("suspension", "C120", "03-14")
    case.record("03-18")
    case.ledger.launch(rulebook_from({"extends": "global-100"}, INDEX), on=day("03-04"), edition=1)
    case.ledger.run()
    moves = {key: rule for key, (rule, _) in case.reasons("03-18").items()}
    assert moves == {("C105", "added"): "5.5", ("C100", "removed"): "5.7"}
