import math
from datetime import date, datetime

import pytest

from groundrules.domain import facts
from groundrules.domain.errors import InputError, Place
from groundrules.domain.facts.fields import FIELDS, build, fields_of, kind_named

DAY, PLACE = date(2024, 3, 5), Place("events.csv", 7)
BOARD = {"reason": "Why", "approved_by": "Board"}


def fact(kind, **fields):
    return build(kind_named(kind, PLACE), {"security": "A", "effective": DAY, **fields}, PLACE)


@pytest.mark.parametrize(
    ("kind", "fields", "column"),
    [
        ("dividend", {}, "amount"),
        ("dividend", {"amount": 1, "price": 1}, "price"),
        *(("dividend", {"amount": bad}, "amount") for bad in (0, -1, math.nan, math.inf, True, "1")),
        *(("dividend", {"amount": bad}, "amount") for bad in (1.1e15, 9e-16)),
        ("dividend", {"amount": 1, "currency": "usd"}, "currency"),
        ("suspension", {"effective": None}, "effective"),
        ("suspension", {"effective": date(1900, 1, 1)}, "effective"),
        ("suspension", {"effective": date(2200, 1, 1)}, "effective"),
        ("suspension", {"effective": datetime.fromisoformat("2024-03-05T10:00")}, "effective"),
        ("suspension", {"exit": "final"}, "exit"),
        *(("suspension", {"security": bad}, "security") for bad in (" ", 5, "A" * 201, "A\x1b")),
        ("share_change", {"shares": 1.5}, "shares"),
        ("free_float_change", {}, "free_float"),
        ("free_float_change", {"free_float": 1.01}, "free_float"),
        ("free_float_change", {"free_float": -0.01}, "free_float"),
        ("weighting_change", {}, "shares"),
        ("rename", {}, "name"),
        ("rename", {"name": "A" * 2001}, "name"),
        ("reclassification", {"periodic": True}, "icb"),
        *(("reclassification", {"icb": bad}, "icb") for bad in ("101", "10101", "10a0", "\u0661" * 4)),
        ("reclassification", {"country": "USA"}, "country"),
        ("reclassification", {"gcs": "31", "periodic": "yes"}, "periodic"),
        ("addition", {"price": 0}, "price"),
        ("addition", {"universes": ()}, "universes"),
        ("deletion", {"universes": ("global",)}, "universes"),
        ("deletion", {"price": -1}, "price"),
        ("spin_off", {"child": "A", "new": 1, "held": 1}, "child"),
        ("buyback", {"fraction": 0, "price": 1}, "fraction"),
        ("buyback", {"fraction": 1, "price": 1}, "fraction"),
        ("merger", {"acquirer": "A"}, "acquirer"),
        ("merger", {"acquirer": "B", "new": 1}, "held"),
        ("merger", {"acquirer": "B", "held": 1}, "new"),
        ("merger", {"acquirer": "B", "new": 0, "held": 1}, "new"),
        ("merger", {"shares": 5}, "acquirer"),
        ("merger", {"new": 1, "held": 1}, "acquirer"),
        ("exception", {"action": "exclude", **BOARD}, "index"),
        ("exception", {"action": "exclude", "index": "x", "until": date(2024, 3, 4), **BOARD}, "until"),
        ("exception", {"action": "exclude", "index": "x", "country": "US", **BOARD}, "country"),
        ("exception", {"action": "recap", "index": "x", "until": DAY, **BOARD}, "until"),
        ("exception", {"action": "retain", "urgent": True, **BOARD}, "approved_by"),
        (
            "exception",
            {"action": "retain", "urgent": True, **BOARD, "approved_by": "Ann; ann ;"},
            "approved_by",
        ),
        ("exception", {"action": "retain", "security": None, **BOARD}, "security"),
        ("exception", {"action": "include", "index": "x", "replaces": "A", **BOARD}, "replaces"),
    ],
)
def test_a_wrong_fact_is_refused_at_its_row_and_column(kind, fields, column):
    with pytest.raises(InputError) as refusal:
        fact(kind, **fields)
    assert [problem.place for problem in refusal.value.problems] == [Place("events.csv", 7, column)]


@pytest.mark.parametrize(
    ("kind", "fields"),
    [
        ("dividend", {"amount": 1e15}),
        ("dividend", {"amount": 1e-15}),
        ("deletion", {"price": 0}),
        ("conversion", {"price": 0}),
        ("free_float_change", {"free_float": 0, "foreign_limit": 1}),
        ("suspension", {"effective": date(1900, 1, 2), "announced": date(2199, 12, 31)}),
        ("suspension", {"security": "A" * 200}),
        ("rename", {"name": "two\nlines".ljust(2000)}),
        ("reclassification", {"icb": "10101010", "icb_legacy": "0533", "gcs": "311"}),
        ("reclassification", {"icb": "101010"}),
        ("exception", {"action": "exclude", "index": "x", "until": DAY, **BOARD}),
    ],
)
def test_values_at_the_limits_are_kept_as_stated(kind, fields):
    built = fact(kind, **fields)
    assert {name: getattr(built, name) for name in fields} == fields


def test_equal_facts_get_one_id_however_they_are_spelt():
    assert fact("split", new=2, held=1) == fact("split", new=2.0, held=1.0, announced=None)
    assert fact("deletion", price=0.0).id == fact("deletion", price=-0.0).id
    assert fact("deletion").id == fact("deletion", universes=facts.UNIVERSES[::-1]).id
    assert fact("share_change", shares=5).id == fact("share_change", shares=5.0).id


def test_different_facts_get_different_ids_and_a_stated_id_stands():
    ids = {fact(kind, new=new, held=1).id for kind in ("split", "bonus") for new in (2, 3)}
    assert len(ids) == 4
    assert fact("split", new=2, held=1).id.startswith("A-split-2024-03-05-")
    assert fact("split", new=2, held=1, id="mine").id == "mine"


def test_a_misspelt_kind_gets_the_nearest():
    with pytest.raises(InputError, match="Did you mean 'spin_off'"):
        kind_named("spinoff", PLACE)


def test_every_field_of_every_kind_is_described():
    kinds = (*facts.KINDS.values(), facts.Security, facts.Withholding)
    assert {name for kind in kinds for name in fields_of(kind)} == set(FIELDS)
