"""What `explain`, `diff` and `log` answer with. Times of recording are in UTC."""

from __future__ import annotations

from datetime import date, datetime
from typing import Any

import attrs

from groundrules.domain.events.decisions import FULL_CAP
from .rows import Rows

# Inside a class with a field called `date`, that name no longer means the type.
Day = date


@attrs.frozen
class Cause:
    """What stands behind a decision: a fact, a launch, a review, a quarterly update or a first price."""

    id: str
    words: str
    kind: str | None = None
    """The kind of fact. This and the rest are None where nobody recorded the cause, as for a review."""
    fields: dict[str, Any] | None = None
    position: int | None = None
    recorded_at: datetime | None = None
    recorded_by: str | None = None
    notices: tuple[str, ...] = ()
    """In words, each notice of the fact that a feed had sent by the decision, oldest first."""


@attrs.frozen
class Rank:
    """The place of a line or company in a ranking. `cap` is the measure's value: a cap is in USD."""

    rank: int
    unit: str
    cap: float


@attrs.frozen
class Comparison:
    """The ranks that were compared, at the close of `ranked_at`, or else at the decision's open."""

    summary: str
    ranked_at: date | None
    ranks: Rows[Rank]
    measure: str = FULL_CAP
    """The name of what the ranking is by."""


@attrs.frozen
class Ruling:
    """One published change to a security. Only additions and removals have evidence."""

    date: date
    change: str
    rule: str
    cause: Cause
    evidence: Comparison | None


@attrs.frozen
class Standing:
    """Where a security that is out stood at a close. Caps are in USD."""

    date: date
    screen: str | None
    """The first screen that it fails, or None if it is eligible."""
    sentences: tuple[str, ...]
    group: str | None = None
    rank: int | None = None
    ranked: int | None = None
    """How many were ranked."""
    cap: float | None = None
    rank_needed: int | None = None
    shortfall: float | None = None
    """How far it is from the rank needed, in `measure`."""
    waiting: bool = False
    suspended: bool = False
    reserve: bool = False
    rule: str | None = None
    """The clause of the screen that it fails, or of the selection that it ranks under."""
    causes: tuple[Cause, ...] = ()
    """The facts behind that, with who recorded them and when. `sentences` ends with one on each."""
    measure: str | None = None
    """What it failed on, or is ranked by."""
    value: float | str | None = None
    """Its value of that measure."""
    bound: float | None = None
    """The bound that it missed, or the value at the rank needed."""


@attrs.frozen
class Restatement:
    """A run that superseded the day. `known_at` is a position at which the old figures stood."""

    first_day: date
    reason: str
    position: int
    recorded_at: datetime
    recorded_by: str
    known_at: int
    level_before: float | None
    level_after: float | None
    late_inputs: tuple[str, ...]
    """In words, what was recorded between the two runs for this day or an earlier one."""
    total_return_before: float | None = None
    total_return_after: float | None = None


@attrs.frozen
class Limit:
    """A capping limit that bound. `name` is `each unit`, or a group such as `country US`."""

    name: str
    limit: float
    date: date


@attrs.frozen
class SecurityExplanation:
    """Why a security is in an index, or out. `sentences` say it all in words."""

    index: str
    security: str
    name: str | None
    date: date
    phase: str
    member: bool
    since: Day | None
    """The day on which it last joined or left. None if it has never been in."""
    weight: float | None
    ruling: Ruling | None
    """That addition or removal."""
    adjustments: tuple[Ruling, ...]
    """For a constituent, those of the latest day that had any."""
    last_review: Comparison | None
    standing: Standing | None
    restatements: tuple[Restatement, ...]
    sentences: tuple[str, ...]
    limits: tuple[Limit, ...] = ()
    """For a constituent, those that held its weight down at the last capping."""


@attrs.frozen
class Contribution:
    """A line's part in a day's move, in index points."""

    security: str
    name: str | None
    price_effect: float
    currency_effect: float
    exit_effect: float
    total: float
    price_from: float
    """The previous close, after the day's corporate actions."""
    price_to: float
    rate_from: float
    rate_to: float


@attrs.frozen
class DivisorStep:
    """One step of the divisor, to `value_after / level`. Values are the whole index's, in its currency."""

    security: str
    change: str
    rule: str
    cause: str
    value_before: float
    value_change: float
    value_after: float
    level: float
    divisor_before: float | None
    divisor_after: float | None
    arithmetic: str
    price_before: float | None = None
    """The line's own figures before the step and after it. They are empty where it is not held."""
    rate_before: float | None = None
    shares_before: int | None = None
    investability_before: float | None = None
    capping_before: float | None = None
    price_after: float | None = None
    rate_after: float | None = None
    shares_after: int | None = None
    investability_after: float | None = None
    capping_after: float | None = None


@attrs.frozen
class DayExplanation:
    """Why a level moved. The contributions' effects, totalled here, and any `correction` give `move`."""

    index: str
    date: date
    phase: str
    previous_date: Day | None
    previous_level: float | None
    level: float
    move: float
    price_effect: float
    currency_effect: float
    exit_effect: float
    rounding: float
    """What floating point left over. It is already inside the largest effect."""
    contributions: Rows[Contribution]
    """The largest in size first."""
    steps: Rows[DivisorStep]
    causes: tuple[Cause, ...]
    restatements: tuple[Restatement, ...]
    sentences: tuple[str, ...]
    correction: float = 0.0
    """The points by which a forward correction moved the previous close. They are part of `move`."""


@attrs.frozen
class Side:
    """One of the two states that `diff` compares. `position` is the ledger's, as then known."""

    date: date
    phase: str
    position: int
    rulebook: str
    level: float
    total_return: float | None
    net_return: float | None
    divisor: float | None
    constituents: int
    in_force_from: datetime


@attrs.frozen
class LineDifference:
    """A line that differs. `change` is `added`, `removed`, or its figures: weight only if no other."""

    security: str
    name: str | None
    change: str
    weight_before: float | None
    weight_after: float | None
    price_before: float | None
    price_after: float | None
    rate_before: float | None
    rate_after: float | None
    shares_before: int | None
    shares_after: int | None
    investability_before: float | None
    investability_after: float | None
    capping_before: float | None
    capping_after: float | None


@attrs.frozen
class Difference:
    """Two states of an index, and each line that differs between them."""

    index: str
    before: Side
    after: Side
    basis_points: float | None
    """How far the second level is from the first."""
    lines: Rows[LineDifference]
    sentences: tuple[str, ...]


@attrs.frozen
class LoggedEvent:
    """One event of the ledger, with its content in a line."""

    position: int
    recorded_at: datetime
    by: str
    kind: str
    id: str | None
    """A fact's id, or the id of the cause of a decision."""
    date: date | None
    """The day that it counts for."""
    index: str | None
    security: str | None
    content: str
    superseded_at: int | None
    """The position of the correction, cancellation or restatement that replaced it."""
