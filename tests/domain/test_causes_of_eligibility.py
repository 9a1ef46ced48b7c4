"""What `changes` and `explain` say of the screens that every index has."""

import pytest

from support.rule_cases import INDEX, day

SECTORS = {"by": "icb", "sectors": {"tech": {"name": "Tech", "codes": ["10"]}}}
EQUAL = {"policy": "equal"}


def standing(case, security, on="03-04"):
    return case.ledger.explain(INDEX, security, at=day(on)).standing


def told(case, security, on="03-04"):
    return " ".join(standing(case, security, on).sentences)


def causes(case, on):
    return {key: cause for key, (_, cause) in case.reasons(on).items() if key[1] in ("added", "removed")}


@pytest.mark.parametrize("policy", ["cap", "supplied"])
def test_a_line_that_has_merged_is_out_because_it_has_ended(pair, policy):
    pair.fact("merger", "B", "03-05", id="takeover")
    if policy == "supplied":
        pair.ledger.record(pair.securities)
        pair.ledger.record(
            [{"index": INDEX, "effective": day("03-04"), "security": s, "weight": 1} for s in "AB"]
        )
    pair.run("03-05", weighting={"policy": policy})
    assert causes(pair, "03-05") == {("B", "removed"): "takeover"}
    ended = standing(pair, "B", "03-05")
    assert (ended.screen, [cause.id for cause in ended.causes]) == ("ended", ["takeover"])


def test_a_first_close_is_the_cause_of_joining_unless_a_fact_of_that_day_is(pair):
    pair.security("NEW", None)
    pair.security("ADDED", None, universes="none")
    pair.close("03-05", NEW=10, ADDED=10)
    pair.fact("addition", "ADDED", "03-06", id="listing")
    pair.run("03-06", parent="as-recorded")
    assert causes(pair, "03-06") == {
        ("NEW", "added"): "first-price-2024-03-05",
        ("ADDED", "added"): "listing",
    }
    assert standing(pair, "NEW").screen == "price"


def test_each_exclusion_is_the_cause_on_its_first_day_and_on_the_day_after_its_last(case):
    case.priced(A=10, B=10, C=10)
    case.exception("exclude", "A", "03-05", index=INDEX, until="03-08", id="ban-a")
    case.exception("exclude", "B", "03-05", index=INDEX, until="03-06", id="ban-b")
    case.fact("deletion", "B", "03-08", id="gone")
    case.run("03-11", clauses={"exception": "9.1"})
    assert [case.reasons(on) for on in ("03-05", "03-07", "03-11")] == [
        {("A", "removed"): ("9.1", "ban-a"), ("B", "removed"): ("9.1", "ban-b")},
        {("B", "added"): ("9.1", "ban-b")},
        {("A", "added"): ("9.1", "ban-a")},
    ]
    assert causes(case, "03-08") == {("B", "removed"): "gone"}
    assert [cause.id for cause in standing(case, "A", "03-06").causes] == ["ban-a"]


def test_a_deletion_is_the_cause_of_leaving_though_the_line_is_excluded_that_day_too(pair):
    pair.exception("exclude", "A", "03-05", index=INDEX, id="ban")
    pair.fact("deletion", "A", "03-05", id="gone")
    pair.run("03-05")
    assert causes(pair, "03-05") == {("A", "removed"): "gone"}


def test_a_new_code_is_the_cause_of_joining_unless_the_line_was_added_that_day(case):
    case.priced({"icb": "1010"}, A=10)
    case.priced({"icb": "3010"}, MOVED=10)
    case.priced({"icb": "3010", "universes": "none"}, ADDED=10)
    for name in ("MOVED", "ADDED"):
        case.fact("reclassification", name, "03-05", icb="1010", id=f"move-{name}")
    case.fact("addition", "ADDED", "03-05", id="listing")
    case.run("03-05", groups=SECTORS)
    assert causes(case, "03-05") == {("MOVED", "added"): "move-MOVED", ("ADDED", "added"): "listing"}


def test_a_line_in_no_group_is_told_its_code_or_that_it_has_none(case):
    case.priced({"icb": "1010"}, A=10)
    case.priced({"icb": "3010"}, BANK=10)
    case.priced(BLANK=10)
    case.run("03-04", groups=SECTORS)
    assert "(icb 3010)" in told(case, "BANK") and "no such code" not in told(case, "BANK")
    assert "(none)" in told(case, "BLANK") and "The groups go by icb" in told(case, "BLANK")


@pytest.mark.parametrize(
    ("parent", "country", "free_float", "ending"),
    [
        ("geis-2023", "US", 0.04, "more than 5%. It is run again"),
        ("geis-2009", "US", 0.1, "up to 15% a full cap above USD 5.000bn, where it has USD 10,000.00."),
        ("geis-2009", "BR", 0.1, "up to 15% a full cap above USD 2.500bn, where it has USD 10,000.00."),
    ],
)
def test_a_low_float_is_told_what_the_screen_needs(pair, parent, country, free_float, ending):
    pair.security("LOW", country=country, free_float=free_float)
    pair.run("03-04", parent=parent)
    assert ending in told(pair, "LOW")


@pytest.mark.parametrize("keys", [{"weighting": EQUAL}, {"parent": "as-recorded"}])
def test_a_line_is_out_for_as_long_as_its_investability_is_zero(pair, keys):
    pair.security("NEVER", investability=0)
    pair.fact("weighting_change", "A", "03-06", shares=2000, id="other")
    pair.fact("weighting_change", "B", "03-06", investability=0, id="closed")
    pair.fact("weighting_change", "B", "03-08", investability=0.5, id="opened")
    pair.run("03-08", **keys)
    assert [causes(pair, on) for on in ("03-06", "03-08")] == [
        {("B", "removed"): "closed"},
        {("B", "added"): "opened"},
    ]
    assert standing(pair, "B", "03-07").screen == "investability"


def test_under_cap_weights_a_parents_float_screen_decides_instead(pair):
    pair.fact("weighting_change", "B", "03-05", investability=0)
    pair.run("03-05")
    assert pair.members("03-05") == "A B"


def test_an_exclusion_that_lapsed_two_days_ago_is_not_the_cause_of_joining(pair):
    pair.security("NEW", None)
    pair.exception("exclude", "NEW", "03-05", index=INDEX, until="03-05")
    pair.close("03-06", NEW=10)
    pair.run("03-07", parent="as-recorded")
    assert causes(pair, "03-07") == {("NEW", "added"): "first-price-2024-03-06"}
