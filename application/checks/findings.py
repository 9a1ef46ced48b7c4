"""A finding: data that is valid and probably wrong, with the error that it would cause and its cures."""

from __future__ import annotations

import datetime
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, timedelta
from hashlib import sha256
from typing import Any, Literal

import attrs

from groundrules.domain.events.recorded import FindingAcknowledged
from groundrules.domain.messages import Cure, Message
from groundrules.projections.results.rows import Rows
from groundrules.storage import streams
from ..calculation.inputs import Inputs

BASIS_POINTS = 10_000
DRIFT = 0.2
"""A round figure for how far one line parts from its index in a year. A wrong weight costs that much."""
SMALLEST_FLOAT = 1e-6
"""What a float of zero counts as, so that one float can be divided by another."""
_SMALLEST_SHOWN = 0.1
"""A finding below this part of the hold threshold is left out of lists. Ten of them would just reach it."""
_A_QUARTER = timedelta(days=90)
_INTERNAL = {"internal": True}

Subject = Literal["security", "country", "currency", "index", "market"]
Nature = Literal[
    "price", "income", "rate", "shares", "float", "value", "absent", "vanished", "exit", "table", "unknown"
]  # fmt: skip


def _internal(default: Any) -> Any:
    """A field that only the checks read. Results, comparisons and `repr` leave it out."""
    return attrs.field(default=default, eq=False, repr=False, kw_only=True, metadata=_INTERNAL)


@attrs.frozen
class Exposure:
    """What is wrong on one day if a finding's suspicion is true, whichever indices are launched.

    `errors` has a figure for each security. Its meaning depends on `nature`:

    - `price`, and `income` for the total return alone: the error as a part of the price.
    - `rate`: the same, for each currency.
    - `shares`, `float`, and `value` if the price or currency may be at fault: the figure over the true one.
    - `vanished`: the figure means nothing. The line may have left the market, so its seat is at stake.
    - `absent`: the value, in its own currency, of a line that no index holds for want of closes.
    - `exit`: a part of its value, which counts only if it leaves an index.
    - `table`: for each launch, the part of it that its supplied weights misplace.
    - `unknown`: there are no figures, and the whole index counts as in doubt.
    """

    day: date
    nature: Nature
    errors: dict[str, float]
    until: date | None = None
    """The last close at which the figure is in force, if it bears on an index that takes it up later."""
    is_daily: bool = False
    """Whether it spoils each day's level afresh while it is in force."""

    def is_in_force(self, close: date) -> bool:
        """Whether the doubtful figure still stands at this close."""
        return self.until is not None and self.day <= close <= self.until

    def is_in_force_between(self, first: date, last: date) -> bool:
        """Whether it stands at any of these closes."""
        return self.until is not None and self.day <= last and first <= self.until


@attrs.frozen
class Finding:
    """Data that is valid and probably wrong.

    A detector raises it, and later days may reword it. `weighed` then adds its impact on the indices.
    """

    id: str
    """The same for as long as the figures behind it are the same."""
    date: date
    security: str
    """Or the country, currency, pair or index, as `about` says. Empty where a whole day is in doubt."""
    kind: str
    cause: str
    command: str = attrs.field(default="", kw_only=True)
    """A message that holds the likeliest cure, or nothing if there is none."""
    acknowledged: str | None = attrs.field(default=None, kw_only=True)
    """The reason given, if an operator has said that the data is right."""
    impact_bp: float = attrs.field(default=0.0, kw_only=True)
    """The largest of `impacts`. With no index launched, it is the impact on the whole market."""
    holds: str = attrs.field(default="", kw_only=True)
    """The indices that it holds, or would have held, joined by `;`."""
    about: Subject = attrs.field(default="security", kw_only=True)
    impacts: dict[str, float] = attrs.field(factory=dict, hash=False, kw_only=True)
    """By index, the error in basis points if the suspicion is true."""
    facts: tuple[str, ...] = attrs.field(default=(), kw_only=True)
    """The ids of the facts in doubt."""
    cures: tuple[Cure, ...] = attrs.field(default=(), hash=False)
    """The likeliest first."""
    seat: str = attrs.field(default="", kw_only=True)
    """Which seat is at stake, if any is. Such a finding holds its index whatever its impact."""

    exposures: tuple[Exposure, ...] = attrs.field(default=(), eq=False, repr=False, metadata=_INTERNAL)
    observed: str = _internal("")
    """What was seen, with no guess at the cause. A later day's wording starts from this."""
    log_ratio: float = _internal(0.0)
    """The logarithm of the jump that raised it, by which a later day knows that it has been undone."""
    first_id: str = _internal("")
    """The id that it had on its first day, if `prolonged` has changed that."""
    former_ids: tuple[str, ...] = _internal(())
    """Ids that earlier releases gave it, under which old ledgers hold acknowledgements."""
    more_days: int = _internal(0)
    """For input that fails to arrive, on how many more days it has failed."""
    is_notice: bool = _internal(False)
    """Whether it is shown even though it moves no index."""
    is_answered: bool = _internal(False)
    """Whether later data has explained it, so that it is no longer a finding."""
    market_bp: float = _internal(0.0)
    """Its largest impact on the whole market, weighted by investable value."""

    @classmethod
    def of(
        cls, day: datetime.date, subject: str, kind: str, basis: object, cause: str, cures: Iterable[Cure],
        *exposures: Exposure, about: Subject = "security", facts: Iterable[str] = (), **details: Any,
    ) -> Finding:  # fmt: skip
        """A new finding. `basis` is the figures behind it, on which its id rests.

        With no subject it is about the whole market. `details` are further fields.
        """
        details |= {"about": about if subject else "market", "facts": tuple(facts)}
        return cls(
            finding_id(day, subject, basis), day, subject, kind, cause, tuple(cures), exposures, **details
        )

    @property
    def key(self) -> str:
        """What a scan files it under. Unlike the id, it stays the same while a lapse goes on."""
        return self.first_id or self.id

    @property
    def is_sized(self) -> bool:
        """Whether its impact is an estimate. One that has no figures counts as the whole level instead."""
        return self.impact_bp > 0 and (self.impact_bp != BASIS_POINTS or self.about == "security")

    @property
    def first_day(self) -> datetime.date:
        """The first day that it can hold. That is before its own, if it doubts an earlier close."""
        return min((self.date, *(each.day for each in self.exposures)))

    @property
    def last_day(self) -> datetime.date:
        """The last day on which it can bear on an index."""
        return max((each.until or each.day for each in self.exposures), default=self.date)

    def reworded(
        self, kind: str, cause: str, cures: Sequence[Cure], facts: Sequence[str] = (), **details: Any
    ) -> Finding:
        """The same finding, as later data explains it. `facts` join those that it doubts."""
        details |= {"cures": tuple(cures), "facts": (*self.facts, *facts)}
        return attrs.evolve(self, kind=kind, cause=cause, **details)

    def with_exposure(self, exposure: Exposure) -> Finding:
        """The same finding, bearing on one more day."""
        return attrs.evolve(self, exposures=(*self.exposures, exposure))

    def prolonged(self, exposure: Exposure) -> Finding:
        """The same lapse on one more day. It gets a new id, so that no earlier acknowledgement covers it."""
        observed, days = self.observed or self.cause, self.more_days + 1
        return attrs.evolve(
            self.with_exposure(exposure),
            id=f"{self.key}+{days}",
            first_id=self.key,
            more_days=days,
            observed=observed,
            cause=f"{observed} It lasts to {exposure.day}.",
        )

    def ended(self, day: datetime.date) -> Finding:
        """The same finding, with its figure in force no later than this day."""
        exposures = (attrs.evolve(e, until=e.until and min(e.until, day)) for e in self.exposures)
        return attrs.evolve(self, exposures=tuple(exposures))

    def reason_given(self, reasons: Mapping[str, str]) -> str | None:
        """The reason with which it was acknowledged, under any of its ids."""
        return next((reasons[name] for name in (self.id, *self.former_ids) if name in reasons), None)

    def weighed(self, impacts: Mapping[str, float], held: Iterable[str], seat: str = "") -> Finding:
        """The same finding, with its impact on each index and the indices that it holds."""
        return attrs.evolve(
            self,
            impacts=dict(sorted(impacts.items())),
            impact_bp=max(impacts.values(), default=0.0),
            holds=";".join(sorted(held)),
            seat=seat,
        )

    def offering(self, cures: Sequence[Cure]) -> Finding:
        """The same finding, with these cures, and the first as its command."""
        return attrs.evolve(self, cures=tuple(cures), command=Message(cures[0]) if cures else "")

    def can_matter(self, impact_bp: float, hold_bp: float) -> bool:
        """Whether it is worth an operator's time, given its impact and the desk's threshold."""
        return self.is_notice or bool(self.seat) or impact_bp >= min(hold_bp, 1) * _SMALLEST_SHOWN


class Findings(Rows[Finding]):
    """Findings, the largest impact first."""

    def __init__(self, findings: Iterable[Finding] = (), left_out: int = 0) -> None:
        super().__init__(Finding, sorted(findings, key=lambda each: (-each.impact_bp, each.date, each.id)))
        self.left_out = left_out
        """How many more there are that cannot matter to any index."""


def finding_id(day: date, subject: str, basis: object) -> str:
    """An id that rests on the figures in doubt, and not on the kind, which later data may sharpen.

    Acknowledgements are stored by id, so a detector's `basis` must never change its form.
    """
    return f"{day}-{subject or 'all'}-{sha256(ascii(basis).encode()).hexdigest()[:6]}"


def combined(findings: Sequence[Finding], cause: str, cures: Iterable[Cure]) -> Finding:
    """One finding in place of many of one day, which have one cause between them."""
    first, errors = findings[0], dict[tuple[date, Nature, date | None], dict[str, float]]()
    # Nothing follows each of so many figures, so those that facts set are taken to last a quarter.
    latest = first.date + _A_QUARTER if first.facts else date.max
    for each in (exposure for finding in findings for exposure in finding.exposures):
        errors.setdefault((each.day, each.nature, each.until and min(each.until, latest)), {}).update(
            each.errors
        )
    exposures = (Exposure(day, nature, each, until) for (day, nature, until), each in errors.items())
    ids, facts = sorted(each.id for each in findings), (name for each in findings for name in each.facts)
    return Finding.of(first.date, "", first.kind, ids, cause, cures, *exposures, facts=facts)


def largest_first(figures: Mapping[str, float]) -> list[str]:
    """The names, by falling figure and then by name."""
    return sorted(figures, key=lambda name: (-figures[name], name))


def acknowledgements(inputs: Inputs) -> dict[str, str]:
    """The reason for each finding that is acknowledged, by its id."""
    reasons = {}
    for event in inputs.events(streams.ACKNOWLEDGEMENTS):
        if isinstance(event, FindingAcknowledged):
            reasons[event.finding] = event.reason
        else:
            reasons.pop(getattr(event, "finding", ""), None)
    return reasons
