"""From one row of events to its fact: terms that come as a ratio, and money that names its currency."""

from __future__ import annotations

from groundrules.domain.errors import Place
from groundrules.domain.exchange_rates import MINOR_UNITS
from groundrules.domain.facts import KINDS, Fact, Split
from groundrules.domain.facts.fields import fields_of
from ..formats.grid import Mask
from ..tables.rows import Rows, Values, built, fault_at, require
from ..values.cells import clipped, shown
from ..values.ratios import ratio_of_factor

MONEY = ("amount", "price", "ex_price", "value")


def rows_whose_kind_has(rows: Rows, name: str) -> Mask:
    """Which rows are of a kind that has this field. A row with no kind may have any but a status."""
    return rows["kind"].matching(lambda kind: name in fields_of(KINDS[kind]) if kind else name != "status")


def make_fact(values: Values, place: Place) -> Fact:
    """The checked fact for a row's stated values, which it uses up."""
    require(values, ("kind",), "an event", place)
    kind = KINDS[values.pop("kind")]
    if "value" in values:
        name = "amount" if "amount" in fields_of(kind) else "ratio" if kind is Split else None
        value, mark = values.pop("value"), values.pop("value mark", None)
        if name is None or values.setdefault(name, value) != value:
            raise fault_at(
                place, "value", "it is neither the only amount nor a split's factor. Name its field."
            )
        values |= {"amount mark": mark} if mark else {}
    _spread_ratio(kind, values, place)
    for name in MONEY:
        if mark := values.pop(f"{name} mark", None):
            _take_currency(kind, values, name, mark, place)
    return built(kind, values, place)


def _spread_ratio(kind: type[Fact], values: Values, place: Place) -> None:
    if isinstance(factor := values.get("ratio"), float):
        if kind is not Split or factor <= 0:
            message = f"{shown(factor)} is not a ratio. Write new-for-held, as in 4-for-1 or 4:1."
            raise fault_at(place, "ratio", message)
        values["ratio"] = ratio_of_factor(factor)
    for name in ("new", "ratio"):
        if isinstance(values.get(name), tuple):
            new, held = values.pop(name)
            if (values.setdefault("new", new), values.setdefault("held", held)) != (new, held):
                message = f"the ratio {new:g}-for-{held:g} disagrees with new and held. Keep one of them."
                raise fault_at(place, name, message)


def _take_currency(kind: type[Fact], values: Values, name: str, mark: str, place: Place) -> None:
    """Money such as `£8.00` is in that currency, which may not be the security's own."""
    minor = next((unit for unit, (major, _) in MINOR_UNITS.items() if major == mark), None)
    if name not in values or name not in fields_of(kind):
        return
    if (
        name == "ex_price"
        or "currency" not in fields_of(kind)
        or (kind.CHILD_FIELDS and "currency" not in values)
    ):
        if minor:
            message = (
                f"it is marked as {mark}, but is read in the currency of the closes, which may be "
                f"{minor}. Write it in that, with no sign."
            )
            raise fault_at(place, name, message)
    elif values.setdefault("currency", mark) != mark:
        message = (
            f"the {name} is marked as {mark}, but the currency is {clipped(values['currency'])}. Mend one."
        )
        raise fault_at(place, name, message)
