"""The parts that facts' sentences are made of."""

from collections.abc import Iterable

from .. import wording
from .security import UNIVERSES


def figure(value: float) -> str:
    """A price or amount with no thousands separator, so that "1,085" typed for 1.085 comes back as 1085."""
    return wording.figure(value, 12).replace(",", "")


def shares(count: float, sort: str = "") -> str:
    """Such as `1 share` or `3 new shares`. `sort` ends in a space."""
    return f"{figure(count)} {sort}share{'s' * (count != 1)}"


def holding(held: float) -> str:
    """Such as `each share` or `every 4 shares`."""
    return "each share" if held == 1 else f"every {figure(held)} shares"


def money(amount: float, currency: str | None) -> str:
    """An amount, with its currency if one is stated."""
    return f"{figure(amount)} {currency}" if currency else figure(amount)


def exit_price(price: float | None, currency: str | None) -> str:
    """The price at which a line leaves: the one stated, or else its last close."""
    return "its last close" if price is None else f"a price of {money(price, currency)}"


def opening_at(ex_price: float | None) -> str:
    """The end of a sentence about a fact that may state the exchange's reference price."""
    return "" if ex_price is None else f", and it opens at {figure(ex_price)}"


def universes(names: tuple[str, ...]) -> str:
    """Such as `every universe` or `all-cap and developed`."""
    return "every universe" if names == UNIVERSES else " and ".join(names)


def with_article(kind: str, *, starts_sentence: bool = False) -> str:
    """Such as `a split` or `An addition`."""
    return f"{'A' if starts_sentence else 'a'}{'n' * (kind[0] in 'aeiou')} {kind}"


def new_values(fact: object, names: tuple[str, ...]) -> str:
    """Those of the fields that are stated: `its free float becomes 65% and ...`."""
    parts = []
    for name in names:
        if (value := getattr(fact, name)) is not None:
            shown = wording.percent(value) if isinstance(value, float) else value
            usual = f"its {name.replace('_', ' ')} becomes {shown}"
            parts.append(f"its share count becomes {value:,}" if name == "shares" else usual)
    return " and ".join(parts)


def stated_terms(terms: Iterable[tuple[str, object]]) -> str:
    """Fields with their values, as a notice gives them: `amount 0.485, currency USD`."""
    shown = ((name, figure(value) if isinstance(value, float) else value) for name, value in terms)
    return ", ".join(f"{name.replace('_', ' ')} {value}" for name, value in shown)
