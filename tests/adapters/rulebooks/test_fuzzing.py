"""Any keys give a rulebook or a refusal, and any rulebook that is accepted runs."""

import math
import random
import tomllib
from contextlib import suppress
from copy import deepcopy
from datetime import date, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from groundrules import CalculationError, InputError
from groundrules.adapters.rulebooks.built_ins import built_in_names, built_in_text
from groundrules.adapters.rulebooks.loading import load_rulebook, rulebook_from
from groundrules.adapters.rulebooks.shape import every_key
from groundrules.domain import index_days
from groundrules.domain.causes import CauseKind, read_cause
from groundrules.domain.rulebook.model import Rulebook
from support.rule_cases import Case
from support.unchecked_ledger import UncheckedLedger

KEYS = [*every_key(), ("extends",), ("parent", "extends")]
WORDS = ["US", "BR", "USD", "icb", "1010", "all", "flat", "banded", "geis-2009", "bbc-30", "09:00 UTC"]
VALUES = st.recursive(
    st.one_of(
        *(st.booleans(), st.integers(-1, 13), st.integers(), st.floats(0, 1), st.floats(), st.none()),
        *(st.dates(), st.text(max_size=5), st.sampled_from(WORDS)),
    ),
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(st.sampled_from([key[-1] for key in KEYS]), inner, max_size=3)
    ),
    max_leaves=5,
)


def put(keys, key, value):
    for name in key[:-1]:
        if not isinstance(keys.get(name), dict):
            keys[name] = {}
        keys = keys[name]
    keys[key[-1]] = value


@settings(max_examples=150)
@given(
    st.sampled_from(built_in_names()),
    st.booleans(),
    st.lists(st.tuples(st.sampled_from(KEYS), VALUES), max_size=3),
)
def test_any_keys_give_a_rulebook_or_a_refusal(name, extends, changes):
    keys = {"extends": name} if extends else tomllib.loads(built_in_text(name))
    for key, value in changes:
        put(keys, key, value)
    try:
        assert isinstance(rulebook_from(keys, "fuzzed"), Rulebook)
    except InputError as error:
        assert {problem.place.source for problem in error.problems} == {"fuzzed"}


@pytest.mark.parametrize("name", built_in_names())
def test_a_damaged_file_gives_a_rulebook_or_a_refusal_with_its_place(tmp_path, name):
    dice, path, refused = random.Random(name), tmp_path / "damaged.toml", 0
    for _ in range(50):
        data = bytearray(built_in_text(name).encode())
        start = dice.randrange(len(data))
        data[start : start + dice.choice([0, 1, 1, 30])] = dice.choice(
            [b"", dice.randbytes(1), b"\n", b"0", b"["]
        )
        path.write_bytes(data)
        try:
            load_rulebook(path)
        except InputError as error:
            refused += 1
            assert all(problem.place.source.startswith(str(path)) for problem in error.problems)
    assert refused > 10


def figures(dice):
    """Changes that are each plausible, extremes included. The loader decides which go together."""
    pick, seats = dice.choice, dice.choice([1, 2, 3, 6, 1000])
    lag, reserve = pick([0, 1, 10]), pick([0, 2, 1000])
    dates = ["month-end-before", "third-friday-of-month-before", "monday-before-third-friday"]
    months = dice.sample(range(1, 13), pick([3, 8, 12]))
    sectors = {code: {"name": code, "codes": [code]} for code in ("10", "20", "99")}
    regions = {"west": ["US", "DE"], "east": ["JP"]}
    tests = [
        *({"test": test} for test in ("same-group", "share-terms", "larger-than-smallest")),
        *({"test": f"rank-among-{who}", "rank": pick([1, 3, 1000])} for who in ("eligible", "constituents")),
        {"test": "share-of-group", "share": pick([0, 0.1, 1])},
    ]
    steps = [{"up_to": 2, "seats": 3}]
    stepped = {"large": pick([0, 0.1]), "large_total": pick([0, 0.5, 1]), "rest": pick([0.01, 0.2])}
    yield ("selection",), pick([
        {"policy": "largest", "seats": seats, "reserve": reserve},
        {"policy": "largest", "seats": seats, "total": seats + pick([0, 4]), "reserve": reserve},
        {"policy": "buffered", "seats": seats, "join_rank": pick([1, seats]), "stay_rank": seats + 3},
        {"policy": "coverage", "seats": seats, "coverage": pick([0.01, 1]), "steps": steps},
        {"policy": "all"},
    ])  # fmt: skip
    yield (
        ("groups",),
        pick([{"by": "icb", "sectors": sectors, "regions": pick([{}, regions])}, {"regions": regions}]),
    )
    yield ("publish",), pick(["whole", "groups", "both"])
    yield ("unit",), pick(["line", "company", "company-largest-line"])
    yield ("universe",), pick(["all-cap", "developed"])
    yield ("countries",), pick([["US"], ["US", "BR"], ["NZ"]])
    yield ("currency",), pick(["EUR", "GBX"])
    yield ("base",), pick([1e-9, 1e12])
    yield ("stale_days",), pick([1, 366, 1_000_000])
    yield (
        ("total_return",),
        pick([{"policy": "none"}, {"policy": "annualised", "window_days": 1, "days_a_year": 1}]),
    )
    when = pick(
        [{"ranked_at": pick(dates)}, {"ranked_at": "calendar-days-before", "days": pick([1, 40, 366])}]
    )
    yield ("review",), {"months": months, **when}
    yield ("review", "indicative_at"), pick(dates)
    yield ("calendar",), "US"
    yield (
        ("review", "implemented_at"),
        pick([{"day": "last-session"}, {"day": "fourth-monday", "roll": "next"}]),
    )
    yield ("review", "weighted_at"), pick([{"sessions": -2}, {"day": "third-thursday"}, {"sessions": -40}])
    yield ("review", "reweighting_months"), [month for month in (3, 4) if month not in months]
    yield ("screens",), dice.sample([
        {"field": "full_cap", "at_least": 2e5, "to_stay": 1e5},
        {"field": "traded_value_1m", "at_most": 2000},
        {"field": "country", "none_of": ["JP"]},
        {"field": "score", "at_least": 0, "missing": pick(["pass", "fail"])},
    ], pick([1, 2]))  # fmt: skip
    yield ("selection", "rank_by"), pick(["score", "dividend_yield", "investable_cap"])
    yield ("selection", "ascending"), True
    yield ("weighting",), pick([
        {"policy": "equal", "rights": "subscribe"},
        {"policy": "proportional", "by": pick([["score"], ["full_cap", "traded_value_3m"]])},
    ])  # fmt: skip
    yield ("vacancies", "waiting"), pick(["newly-eligible", "new-to-group"])
    yield ("vacancies", pick(["other", "merger", "takeover", "group_change"])), {"ranked_days_before": lag}
    for trigger in ("acquirer", "group_change", "child", "fast_entry", "newly_eligible"):
        yield ("challengers", trigger), pick(tests) | {"ranked_days_before": pick([0, lag])}
    yield ("challengers", "child", "seatless_days"), pick([1, 3, 10])
    yield ("capping",), pick([
        {"policy": "flat", "limit": pick([1e-9, 0.3, 1])},
        {"policy": "flat", "limit": 1, "floor": pick([0.01, 0.2])},
        {"policy": "concentration", "limit": pick([0.3, 1]), "large": 0.2, "large_total": pick([0.3, 1])},
        {"policy": "stepped", "limit": pick([0.3, 1]), "steps": pick([[], [0.25, 0.2]]), **stepped},
    ])  # fmt: skip
    yield ("hours",), pick([
        {"open": "00:00 Pacific/Kiritimati", "close": ["23:59 Pacific/Kiritimati"]},
        {"open": "23:00 Pacific/Pago_Pago", "close": ["23:59 Pacific/Pago_Pago"]},
    ])  # fmt: skip
    yield ("parent", "suspension_days"), pick([1, 366])
    yield ("parent", "quarterly", "months"), pick([[], list(range(1, 13))])
    yield ("parent", "float_screen", "minimum"), pick([0, 0.1])
    yield ("parent", "interim"), {"value": 0, "small_value": 0, "fraction": pick([0, 1]), "notice_days": lag}
    yield ("parent", "investability"), {"policy": "banded", "bands": [1], "low_float": 0, "threshold": 0}


def accepted_rulebook(dice, name):
    parent = dice.choice(["geis-2009", "geis-2023", "as-recorded"])
    keys = {"parent": {"extends": parent}, "selection": {"policy": "all"}}
    for key, value in figures(dice):
        if key == ("selection",) or dice.random() < 0.6:
            trial = deepcopy(keys)
            put(trial, key, value)
            with suppress(InputError):
                rulebook_from(trial, name)
                keys = trial
    return rulebook_from(keys, name)


def stormy_market(case, dice):
    days = list(index_days.index_days(date(2024, 3, 4), date(2024, 4, 26)))
    names = [f"S{number:02}" for number in range(24)]
    for number, name in enumerate(names):
        company = number - number % 2 if number < 8 else number
        case.security(
            name,
            dice.randint(50, 500),
            company=f"C{company}",
            country=["US", "US", "DE", "JP", "BR"][company % 5],
            icb=["1010", "2010", "1010", "3010"][company // 2 % 4],
            free_float=dice.choice([1, 1, 0.5, 0.12, 0.01]),
            foreign_limit=dice.choice([None] * 9 + [0]),
            universes="none" if number > 20 else None,
        )
        for on in days[1::3]:
            case.close(on, volume=5, **{name: dice.randint(50, 500)})
    case.rate("03-04", "EUR/USD", 1.1)
    case.rate("03-04", "GBP/USD", 1.3)
    ending = dice.sample(names[:21], 5)
    lasting = [name for name in names if name not in ending]
    for number, name in enumerate(ending):
        terms = dice.choice([{}, {"new": 1, "held": 2}, {"price": 0}])
        case.fact("merger", name, dice.choice(days[1:]), acquirer=dice.choice(lasting), **terms)
        case.fact(
            "spin_off",
            dice.choice(names),
            on := dice.choice(days[1:]),
            child=f"K{number}",
            new=1,
            held=2,
            price=9,
        )
        case.close(
            min(days[-1], on + timedelta(days=dice.randint(0, 3))), **{f"K{number}": dice.choice([9, 900])}
        )
    kinds = {
        **{kind: {} for kind in ("fast_entry", "addition", "deletion", "suspension", "resumption")},
        "dividend": {"amount": 1},
        "share_change": {"shares": 1500},
        "free_float_change": {"free_float": 0.4},
    }
    for number in range(40):
        kind = dice.choice([*kinds, "reclassification", "reclassification"])
        fields = kinds.get(kind, dice.choice([{"icb": "1010"}, {"icb": "2010"}, {"country": "JP"}]))
        case.fact(kind, dice.choice(lasting), dice.choice(days[1:]), id=f"fact-{number}", **fields)
    case.facts.append({"kind": "market_closure", "country": "US", "effective": days[9], "until": days[10]})
    case.record(days[-1])
    case.ledger.record(
        [
            {
                "effective": on,
                "security": name,
                "field": "score",
                "value": dice.choice([None, -1, 0, 2, 2, 5]),
            }
            for name in names
            for on in (days[0], days[12])
        ]
    )


@pytest.mark.parametrize("seed", range(20))
def test_any_accepted_rulebook_launches_runs_and_can_be_amended_to(seed):
    dice, ledger = random.Random(seed), UncheckedLedger(":memory:", by="test")
    stormy_market(Case(ledger), dice)
    rulebooks, launched = [accepted_rulebook(dice, name) for name in "abcd"], []
    for rulebook in rulebooks:
        try:
            ledger.launch(rulebook, on="2024-03-04")
            launched.append(rulebook)
        except CalculationError as error:
            assert "limits cannot all be met" in error.message
    for old, new in zip(launched, rulebooks[::-1], strict=False):
        if (old.publish == "groups") == (new.publish == "groups"):
            ledger.amend(old.id, to=new, on="2024-04-03", reason="A test", review=dice.choice([None, False]))
    ledger.run(through="2024-03-20")
    ledger.run()
    ledger.verify()
    assert not [
        change for change in ledger.changes() if read_cause(change.cause).kind is CauseKind.UNEXPLAINED
    ]
    assert all(math.isfinite(row.level) and row.level >= 0 for row in ledger.levels())
    for summary in ledger.indices():
        if not summary.ended:
            shown = ledger.show(summary.index)
            assert shown.date == date(2024, 4, 26)
            if shown.divisor:
                assert math.fsum(line.weight for line in shown.constituents) == pytest.approx(1)
