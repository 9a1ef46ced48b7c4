"""The base of every fact, the effects that a fact can have, and the register of kinds."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import date
from fractions import Fraction
from typing import Any, ClassVar, Literal, Protocol

import attrs

from .. import index_days
from ..event import Event

DEFAULT_NOTICE_DAYS = 2
"""A fact with no effective date applies so many index days after it was announced, by the methodology."""
KINDS: dict[str, type[Fact]] = {}
"""Each kind that users can record, by name. A class enters it by having an `EXAMPLE`."""
Contradictions = Iterator[tuple[str, str]]
"""Each is the field at fault, and what is wrong with it."""


def example(security: str | None = None, **fields: str | bool) -> Mapping[str, str | bool]:
    """The fields of a typical fact, as an operator would type them."""
    return {"security": security, **fields} if security else fields


class Effects(Protocol):
    """What a fact can do to its security, before an open. `market/fact_effects.py` carries these out."""

    @property
    def price(self) -> float:
        """The price so far, or NaN if it has none yet."""

    def in_own_currency(self, amount: float, currency: str | None) -> float:
        """An amount in the security's own currency, at the previous close's rate."""

    def redenominate(self, currency: str) -> None:
        """Convert its price and its past dividends into another currency."""

    def share_of_holding(self, declared: Fraction) -> Fraction:
        """New shares for each one held now, given those for each held before that date's issues."""

    def is_above(self, price: float) -> bool:
        """Whether its price is above this one, so that rights at this price are taken up."""

    def reprice(
        self, formula: Callable[[float], float], shares: Fraction | None = None, *, paid_for: bool = False
    ) -> None:
        """Put its price through a formula, and multiply its shares. With `paid_for`, holders buy them."""

    def pay_dividend(self, amount: float) -> None:
        """Pay an ordinary dividend on each share, into the total return."""

    def divide_dividends(self, ratio: Fraction, *, past_too: bool) -> None:
        """Spread today's dividends, and perhaps the past year's, over `ratio` times as many shares."""

    def spin_off(self, ratio: Fraction) -> None:
        """Hand holders `ratio` shares of the child for each of their own, and take that off its price."""

    def end(self) -> None:
        """End the security for good, by a merger."""

    def issue_shares_of(self, acquirer: str, ratio: Fraction, total: int | None) -> None:
        """Give the acquirer `ratio` new shares for each of this security's, or else `total` in all."""

    def join(
        self, universes: tuple[str, ...], price: float | None, currency: str | None, *, fast: bool
    ) -> None:
        """Join these universes. `price` stands in until a first close, and `fast` may take a seat at once."""

    def leave(self, universes: tuple[str, ...], price: float | None, currency: str | None) -> None:
        """Leave these universes, at `price` if stated and otherwise at the last close."""

    def set_true_shares(self, shares: int) -> None:
        """Change its true count. The parent series decides when indices follow."""

    def set_true_float(self, free_float: float | None, foreign_limit: float | None) -> None:
        """Change whichever are stated of its true float and foreign limit."""

    def set_weighting(self, shares: int | None, investability: float | None) -> None:
        """Change the count or investability that indices use, at once."""

    def reclassify(self, codes: Mapping[str, str | None], country: str | None) -> None:
        """Change whichever codes, and the country, are stated, for every line of its company."""

    def suspend(self) -> None:
        """Freeze its price."""

    def resume(self) -> None:
        """Take its closes again."""

    def rename(self, ticker: str | None, exchange: str | None) -> None:
        """Take whichever are stated of a new ticker, whose closes are then its own, and a new exchange."""

    def follow_exception(self) -> None:
        """Do what a board decided, or keep its decision for the index that it names."""

    def set_country_status(self) -> None:
        """Move the fact's country in the parent series' tables."""

    def set_field(self, field: str, values: Sequence[tuple[str, float | str | None]]) -> None:
        """Give securities these values of a user's field. None ends the field for that security."""


@attrs.frozen(kw_only=True)
class Fact(Event):
    """A dated event. Its class says all that the rest of the program needs to know of its kind."""

    ORDER: ClassVar[int]
    """Its place among a day's facts, lowest first. Ids settle ties."""
    EXAMPLE: ClassVar[Mapping[str, str | bool]]
    """A fact of this kind for its help, made by `example`."""
    FIELD_HELP: ClassVar[tuple[tuple[str, str], ...]] = ()
    """The fields that mean something particular in this kind, each with its help."""
    SYNONYMS: ClassVar[tuple[str, ...]] = ()
    """What vendors' files call it."""
    SECURITY: ClassVar[Literal["required", "optional", "none"]] = "required"
    COUNTERPARTY: ClassVar[str | None] = None
    """The field that names another security, if any does."""
    NEEDS_ONE_OF: ClassVar[tuple[str, ...]] = ()
    MAY_BE_ZERO: ClassVar[tuple[str, ...]] = ()
    CHILD_FIELDS: ClassVar[tuple[str, ...]] = ()
    """The fields that describe a security which it creates."""
    MOVES_PRICE: ClassVar[bool] = False
    SUBDIVIDES: ClassVar[bool] = False
    """Whether it only cuts the same holding into more shares, or fewer."""
    IN_ADJUSTED_PRICES: ClassVar[bool] = False
    """Whether back-adjusted closes already allow for it."""
    CHANGES_STATUS: ClassVar[bool] = False
    """Whether it decides if a line trades, or under which ticker."""
    ROUTINE: ClassVar[bool] = False
    """Whether it is so common that lists leave it out unless asked."""

    id: str
    security: str
    effective: date | None = None
    announced: date | None = None

    def __init_subclass__(cls, **options: Any) -> None:
        super(Fact, cls).__init_subclass__(**options)  # noqa: UP008  attrs remakes the class.
        if "EXAMPLE" in cls.__dict__:
            KINDS[cls.TOPIC.rpartition(".")[0]] = cls

    @property
    def day(self) -> date:
        """The index day before whose open it applies."""
        if self.effective is not None:
            return index_days.on_or_after(self.effective)
        assert self.announced is not None
        return index_days.shift(self.announced, DEFAULT_NOTICE_DAYS)

    @property
    def own_date(self) -> date:
        """Its date before that is moved to an index day."""
        return self.effective or self.day

    @property
    def subject(self) -> str:
        """What it is about: its security, if it names one."""
        return self.security

    @property
    def counterparty(self) -> str | None:
        """The other security that it names, if any."""
        return getattr(self, self.COUNTERPARTY) if self.COUNTERPARTY else None

    @property
    def securities(self) -> tuple[str, ...]:
        """Every security that it names."""
        return tuple(name for name in (self.security, self.counterparty) if name)

    @property
    def multiplier(self) -> Fraction:
        """What it multiplies its security's shares by, as declared."""
        return Fraction(1)

    @property
    def changes_shares(self) -> bool:
        """Whether it changes any security's share count."""
        return self.multiplier != 1 or getattr(self, "shares", None) is not None

    def apply(self, effects: Effects) -> None:
        """Do to its security what this kind does, before the open of its day."""
        raise NotImplementedError

    def contradictions(self) -> Contradictions:
        """What is wrong with its fields taken together."""
        return iter(())

    def terms(self) -> str:
        """What it does, without its security or its day: `each share becomes 10`."""
        raise NotImplementedError

    def title(self) -> tuple[str, tuple[str, ...]]:
        """A phrase such as `the 4-for-1 split of ACME`, and the fields that the phrase tells."""
        return f"the {self.kind.replace('_', ' ')} of {self.subject}", ()

    def sentence(self) -> str:
        """The whole fact, so that an operator can see a slip before it is published."""
        subject = f"{self.subject}, " if self.subject else ""
        return f"{subject}{self.kind.replace('_', ' ')}, from {self.day}: {self.terms()}."
