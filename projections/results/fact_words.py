"""A fact in the words that an operator would use, so that a slip can be seen before it is published."""

from __future__ import annotations

from groundrules.domain import facts
from groundrules.domain.events.recorded import Amendment
from groundrules.domain.facts import UNIVERSES, Fact
from . import event_words


def in_words(fact: Fact) -> str:
    """One sentence, such as `NVDA, split, from 2024-06-10: each share becomes 10.`"""
    subject = f"{fact.security}, " if fact.security else ""
    return f"{subject}{fact.kind.replace('_', ' ')}, from {fact.day}: {terms(fact)}."


def terms(fact: Fact) -> str:
    """What a fact does, without its security or its day."""
    match fact:
        case facts.Split():
            return f"{_holding(fact.held)} become{'s' * (fact.held == 1)} {figure(fact.new)}"
        case facts.Bonus():
            return f"holders get {_shares(fact.new, 'free ')} for {_holding(fact.held)}"
        case facts.Rights():
            offer = f"{_shares(fact.new, 'new ')} for {_holding(fact.held)}"
            return f"holders may buy {offer}, at {figure(fact.price)}"
        case facts.Buyback():
            return f"{_percent(fact.fraction)} of every holding is bought back at {figure(fact.price)}"
        case facts.CashPayment():
            goes = "into the total return" if isinstance(fact, facts.Dividend) else "taken off the price"
            return (
                f"it pays {figure(fact.amount)}{f' {fact.currency}' if fact.currency else ''} a share, {goes}"
            )
        case facts.SpinOff():
            price = "its last close" if fact.price is None else figure(fact.price)
            given = f"{_shares(fact.new)} of {fact.child} for {_holding(fact.held)}"
            return f"holders get {given}, valued at {price}"
        case facts.Merger():
            return _merger(fact)
        case facts.Addition():
            price = "" if fact.price is None else f", at {figure(fact.price)} until its first close"
            seat = ", and may take a seat at once" if isinstance(fact, facts.FastEntry) else ""
            return f"it joins {_universes(fact.universes)}{price}{seat}"
        case facts.Deletion():
            return f"it leaves {_universes(fact.universes)} at {_exit(fact.price)}"
        case facts.ShareChange():
            return f"it has {fact.shares:,} shares, which indices take up when their parent series does"
        case facts.FreeFloatChange():
            return _stated(fact, "free_float", "foreign_limit")
        case facts.WeightingChange():
            return f"{_stated(fact, 'shares', 'investability')}, in every index at once"
        case facts.Reclassification():
            return f"{_stated(fact, 'icb', 'icb_legacy', 'gcs', 'country')}, for every line of the company"
        case facts.Suspension():
            price = "zero" if fact.exit == "zero" else "its last price"
            return f"its price is frozen, and if dealing does not resume in time it leaves at {price}"
        case facts.Resumption():
            return "dealing starts again"
        case facts.Rename():
            return _stated(fact, "name", "ticker")
        case facts.RuleException():
            return f"{_exception(fact)} (approved by {fact.approved_by}: {fact.reason})"
        case Amendment():
            return f"{fact.index} follows {fact.rulebook.id} ({fact.reason})"
    return event_words.terms(fact, without=("id", "security", "effective"))


def figure(value: float) -> str:
    return f"{value:,.12g}"


def _percent(fraction: float) -> str:
    return f"{fraction * 100:.10g}%"


def _shares(count: float, sort: str = "") -> str:
    return f"{figure(count)} {sort}share{'s' * (count != 1)}"


def _holding(held: float) -> str:
    return "each share" if held == 1 else f"every {figure(held)} shares"


def _exit(price: float | None) -> str:
    return "its last close" if price is None else f"a price of {figure(price)}"


def _universes(universes: tuple[str, ...]) -> str:
    return "every universe" if universes == UNIVERSES else " and ".join(universes)


def _stated(fact: Fact, *names: str) -> str:
    parts = []
    for name in names:
        if (value := getattr(fact, name)) is not None:
            shown = (
                _percent(value) if isinstance(value, float) else f"{value:,}" if name == "shares" else value
            )
            label = "share count" if name == "shares" else name.replace("_", " ")
            parts.append(f"its {label} becomes {shown}")
    return " and ".join(parts)


def _merger(fact: facts.Merger) -> str:
    parts = [f"it ends at {_exit(fact.price)}"]
    if fact.new and fact.held:
        parts.append(f"holders get {_shares(fact.new)} of {fact.acquirer} for {_holding(fact.held)}")
    if fact.shares:
        parts.append(f"{fact.acquirer} then has {fact.shares:,} shares")
    if fact.acquirer and len(parts) == 1:
        parts.append(f"{fact.acquirer} issues no shares for it")
    return ", and ".join(parts)


def _exception(fact: facts.RuleException) -> str:
    match fact.action:
        case "include":
            return f"it takes the seat of {fact.replaces} in {fact.index} until the next review"
        case "exclude":
            return f"it is kept out of {fact.index}" + (f" through {fact.until}" if fact.until else "")
        case "retain":
            return "its suspension does not lead to a deletion"
        case "recap":
            return f"{fact.index} is capped again"
    return f"the turnover threshold for {fact.country} becomes {_percent(fact.fraction or 0)}"
