"""A doubt about the data, and what it puts at stake. Neither depends on which indices are launched."""

from __future__ import annotations

import datetime
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from hashlib import sha256
from typing import Literal

import attrs

from .cures import Cure

DRIFT = 0.2
"""How far one line may part from the rest in a year. A wrong weight costs that much of itself."""
_LASTED = " It lasts to "
Subject = Literal["security", "country", "currency", "index", "market"]
Nature = Literal["price", "income", "rate", "shares", "value", "absent", "entry", "exit", "table", "unknown"]


@attrs.frozen
class Stake:
    """What is wrong on one day if a doubt is true. `errors` has a figure for each security, by `nature`:

    - `price`, and `income` for the total return alone: the error as a part of the price.
    - `rate`: the same, for each currency.
    - `shares`, and `value` if the price or currency may be at fault: the figure on record over the true one.
    - `absent`: the value, in its own currency, of a line that no index holds for want of closes.
    - `table`: for each launch, the part of it that its supplied weights misplace.
    - `unknown`: none. Nothing can be vouched for.
    - `entry` and `exit`: a part of its value, which counts only if it enters or leaves an index.
    """

    day: date
    nature: Nature
    errors: dict[str, float]
    until: date | None = None
    """The last close at which the figure is in force, if it bears on an index that takes it up later."""


@attrs.frozen
class Doubt:
    """Data that is valid and probably wrong. Later days may reword it, but never change its past stakes."""

    id: str
    date: date
    subject: str
    kind: str
    cause: str
    cures: tuple[Cure, ...]
    stakes: tuple[Stake, ...] = ()
    about: Subject = "security"
    facts: tuple[str, ...] = ()
    figure: float = 0.0
    """The ratio that raised it, for a later day to recognise its undoing."""
    former_ids: tuple[str, ...] = ()
    """Other ids under which it may have been acknowledged."""
    is_notice: bool = False
    """Whether it is shown even though it moves no index."""
    is_answered: bool = False
    """Whether a later fact has explained it."""
    more_days: int = 0
    """For input that fails to arrive, on how many more days it has failed. Each is a new lapse."""
    market_bp: float = 0.0
    """Its largest impact on the whole market, weighted by investable value."""

    @property
    def last_day(self) -> datetime.date:
        """The last day on which it can bear on an index."""
        return max((stake.until or stake.day for stake in self.stakes), default=self.date)

    def reworded(self, kind: str, cause: str, cures: Sequence[Cure], facts: Sequence[str] = ()) -> Doubt:
        return attrs.evolve(self, kind=kind, cause=cause, cures=tuple(cures), facts=(*self.facts, *facts))

    def also_staking(self, stake: Stake) -> Doubt:
        return attrs.evolve(self, stakes=(*self.stakes, stake))

    def prolonged(self, stake: Stake) -> Doubt:
        """The same lapse on one more day, which no earlier acknowledgement covers."""
        cause = f"{self.cause.partition(_LASTED)[0]}{_LASTED}{stake.day}."
        return attrs.evolve(self.also_staking(stake), cause=cause, more_days=self.more_days + 1)

    @property
    def public_id(self) -> str:
        return f"{self.id}+{self.more_days}" if self.more_days else self.id

    def acknowledged(self, reasons: Mapping[str, str]) -> str | None:
        """The reason given for it, under any of its ids."""
        return next((reasons[name] for name in (self.public_id, *self.former_ids) if name in reasons), None)

    def ended(self, day: datetime.date) -> Doubt:
        """The same, with its figure in force no later than this day."""
        stakes = (attrs.evolve(stake, until=stake.until and min(stake.until, day)) for stake in self.stakes)
        return attrs.evolve(self, stakes=tuple(stakes))


def doubt_id(day: date, subject: str, basis: object) -> str:
    """An id that rests on the figures in doubt, and not on the kind, which later data may sharpen.

    Acknowledgements are stored by id, so a check's `basis` must never change its form.
    """
    return f"{day}-{subject or 'all'}-{sha256(ascii(basis).encode()).hexdigest()[:6]}"


def joined(doubts: Sequence[Doubt], cause: str, cures: Iterable[Cure]) -> Doubt:
    """One doubt for many of one day and kind, which have one cause between them."""
    first, errors = doubts[0], dict[Nature, dict[str, float]]()
    for stake in (stake for doubt in doubts for stake in doubt.stakes):
        errors.setdefault(stake.nature, {}).update(stake.errors)
    return Doubt(
        doubt_id(first.date, "", sorted(doubt.id for doubt in doubts)),
        first.date,
        "",
        first.kind,
        cause,
        tuple(cures),
        tuple(Stake(first.date, nature, figures) for nature, figures in errors.items()),
        "market",
        tuple(name for doubt in doubts for name in doubt.facts),
    )


def largest_first(figures: Mapping[str, float]) -> list[str]:
    return sorted(figures, key=lambda name: (-figures[name], name))
