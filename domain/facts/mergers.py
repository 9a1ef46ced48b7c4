"""A security ends by becoming part of another, or by being bought for cash."""

from typing import ClassVar

import attrs

from ..exact_arithmetic import ratio
from . import phrases
from .fact import Contradictions, Effects, Fact, example
from .security import UNIVERSES


@attrs.frozen(kw_only=True)
class Merger(Fact):
    """The security ends. With share terms, `acquirer` issues `new` shares for every `held`.

    `amount` is the cash paid for each share. `price` is not that: it revalues the whole line as it leaves.
    """

    TOPIC, ORDER = "merger.1", 90
    EXAMPLE = example("XLNX", effective="2022-02-14", acquirer="AMD", new="1.7234", held="1")
    SYNONYMS: ClassVar[tuple[str, ...]] = ("acquisition", "takeover")
    CHANGES_STATUS, COUNTERPARTY, MAY_BE_ZERO = True, "acquirer", ("price",)
    FIELD_HELP = (
        ("amount", "The cash offer for each share. It is kept on record, and moves no price."),
        (
            "price",
            "The exit price, at which indices value the whole line as it leaves. Default: its last close.",
        ),
        ("shares", "The acquirer's total number of shares afterwards, if it is known."),
        ("new", "The acquirer's shares received for every `held`."),
        ("held", "This security's shares given up for every `new`."),
    )
    acquirer: str | None = None
    new: float | None = None
    held: float | None = None
    shares: int | None = None
    price: float | None = None
    amount: float | None = None
    currency: str | None = None

    @property
    def changes_shares(self) -> bool:
        return bool(self.new or self.shares)

    def apply(self, effects: Effects) -> None:
        effects.end()
        if self.acquirer is not None and self.changes_shares:
            effects.issue_shares_of(self.acquirer, ratio(self.new or 0, self.held or 1), self.shares)
        effects.leave(UNIVERSES, self.price, self.currency)

    def contradictions(self) -> Contradictions:
        if self.acquirer == self.security:
            yield "acquirer", f"{self.security} cannot merge into itself. Name the other security."
        if (self.new is None) != (self.held is None):
            yield "new" if self.new is None else "held", "Share terms need both new and held."
        if self.acquirer is None and self.changes_shares:
            yield "acquirer", "Share terms need an acquirer. Name it, or leave out new, held and shares."
        if self.currency and self.price is None and self.amount is None:
            yield "currency", "There is no price or amount for it to be the currency of. Leave it empty."

    def terms(self) -> str:
        parts = [f"it ends at {phrases.exit_price(self.price, self.currency)}"]
        if self.new and self.held:
            parts.append(
                f"holders get {phrases.shares(self.new)} of {self.acquirer} for {phrases.holding(self.held)}"
            )
        if self.amount:
            parts.append(f"holders are paid {phrases.money(self.amount, self.currency)} a share")
        if self.shares:
            parts.append(f"{self.acquirer} then has {self.shares:,} shares")
        if self.acquirer and not self.changes_shares:
            parts.append(f"{self.acquirer} issues no shares for it")
        return ", and ".join(parts)

    def title(self) -> tuple[str, tuple[str, ...]]:
        into = f" into {self.acquirer}" if self.acquirer else ""
        return f"the {self.kind} of {self.security}{into}", ("acquirer",)


@attrs.frozen(kw_only=True)
class Conversion(Merger):
    """The line ends by turning into another line, named as `acquirer`."""

    TOPIC = "conversion.1"
    EXAMPLE = example("ACME-B", effective="2024-06-10", acquirer="ACME", ratio="1:1")
    SYNONYMS = ()
