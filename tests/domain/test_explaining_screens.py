"""`explain` and a launch say which screen kept a line out, in that screen's own words."""

from groundrules.application.calculation.inputs import Inputs
from groundrules.application.calculation.replay import Replay
from groundrules.domain.seating.left_out import left_out
from support.rule_cases import INDEX, day, near

SCREEN = {"field": "score", "at_least": 0.5, "to_stay": 0.4, "clause": "2.1"}


def scored(case, on, by="test", **values):
    rows = [{"effective": day(on), "security": s, "field": "score", "value": v} for s, v in values.items()]
    case.ledger.record(rows, by=by)


def explained(case, security, on):
    return " ".join(case.ledger.explain(INDEX, security, at=day(on)).sentences)


def test_a_failed_screen_gives_the_value_the_bound_and_who_recorded_it(case):
    case.priced(A=10, B=10, C=10, D=10)
    scored(case, "03-04", A=1, B=1, C=0.45)
    scored(case, "03-06", by="Ines", B=0.25)
    case.run("03-19", screens=[SCREEN], review={"months": [3]})
    words = explained(case, "B", "03-19")
    assert "clause 2.1. B had score 0.25 at the close of 2024-03-15" in words
    assert "at least 0.4 to stay" in words and "recorded by Ines" in words
    assert "had score 0.45 at the close of 2024-03-15, and the screen needs at least 0.5." in explained(
        case, "C", "03-19"
    )
    standing = case.ledger.explain(INDEX, "B", at=day("03-19")).standing
    assert (standing.rule, standing.measure, standing.value, standing.bound) == ("2.1", "score", 0.25, 0.4)
    assert [cause.recorded_by for cause in standing.causes] == ["Ines"]
    assert "had no score" in explained(case, "D", "03-19")


def test_a_ranking_by_a_field_is_told_in_that_fields_own_terms(case):
    case.priced(A=10, B=20, C=30)
    scored(case, "03-04", A=0.03, B=0.02, C=0.01)
    case.run("03-05", selection={"policy": "largest", "seats": 1, "rank_by": "score"})
    words = explained(case, "C", "03-05")
    assert "with a score of 0.01" in words and "where A has 0.03" in words
    assert "USD 0.0" not in words + explained(case, "A", "03-05") and "full cap" not in words


def test_a_weight_is_told_with_its_reference_price(pair):
    pair.close("03-08", A=24)
    pair.fact("split", "A", "03-12", new=2, held=1)
    pair.run(
        "03-19",
        weighting={"policy": "equal"},
        review={"months": [3], "weighted_at": {"day": "second-friday"}},
    )
    words = explained(pair, "A", "03-19")
    assert "2024-03-08" in words and "reference price of USD 12" in words


def test_what_is_left_out_is_counted_under_the_first_screen_that_it_fails(case):
    case.priced(A=50, LOW=20)
    case.security("VN", 20, country="VN")
    case.security("NEW", None, country="VN")
    scored(case, "03-04", A=1, LOW=0)
    case.run("03-04", screens=[SCREEN])
    replay = Replay.through(Inputs(case.ledger._model().store), [INDEX], day("03-04"))
    found = left_out(replay.aggregates[INDEX].seating(replay.view(INDEX)))
    assert [(each.cause, each.securities, each.value) for each in found] == [
        ("country", ("VN",), near(0.2)),
        ("screen", ("LOW",), near(0.2)),
        ("universe", ("CLOCK",), near(0.1)),
        ("price", ("NEW",), 0),
    ]
