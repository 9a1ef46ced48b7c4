"""What an index decides and publishes. Each decision says under which clause, why, and on what evidence.

Evidence and warnings explain what is published but are no part of it: a late fact that changes only
them needs no restatement. That is why evidence takes no part in comparisons.
"""

from __future__ import annotations

from datetime import date
from typing import ClassVar, NamedTuple

import attrs

from ..event import Event

FULL_CAP = "full_cap"
"""The measure by which units rank unless the rulebook names another. It is in US dollars."""


class Ranked(NamedTuple):
    """A line or company in a ranking, with its value of the ranking's measure."""

    unit: str
    rank: int
    value: float


@attrs.frozen(kw_only=True)
class Evidence:
    """Why a decision was made: a sentence, and the part of any ranking that it rested on."""

    summary: str
    ranked_at: date | None = None
    """The close at which `ranks` stood. None means the open of the decision's day."""
    ranks: tuple[Ranked, ...] = ()
    measure: str = FULL_CAP
    """The name of the measure that `ranks` are by."""


class Reason(NamedTuple):
    """Why a change was made. `rule` is a clause or a policy's name, and `cause` is as in `causes.py`."""

    rule: str
    cause: str
    evidence: Evidence

    @classmethod
    def of(cls, rule: str, cause: str, summary: str) -> Reason:
        """A reason whose evidence is one sentence, with no ranking."""
        return cls(rule, cause, Evidence(summary=summary))


class Holding(NamedTuple):
    """A constituent line. The index holds its shares times its investability times its capping factor."""

    security: str
    currency: str
    shares: int
    investability: float
    capping: float


class Adjustment(NamedTuple):
    """One step in a constituent's weighting. The figures are those after the step."""

    security: str
    change: str
    rule: str
    cause: str
    price: float
    shares: int
    investability: float
    capping: float
    divisor_before: float | None
    divisor_after: float | None


class Opening(NamedTuple):
    """An index after the day's adjustments, at the previous close's prices and rates."""

    index_id: str
    level: float
    divisor: float | None


class Closing(NamedTuple):
    """One index at a close. `constituents` counts its lines, and a figure that does not apply is None."""

    index_id: str
    level: float
    total_return: float | None
    net_return: float | None
    divisor: float | None
    constituents: int


@attrs.frozen(kw_only=True)
class Decision(Event):
    """Anything that an index decides or publishes on one index day."""

    day: date


@attrs.frozen(kw_only=True)
class IndexStarted(Decision):
    """An index begins, at a launch or when an amendment adds a group."""

    TOPIC = "index_started.1"
    index: str
    name: str
    currency: str
    cause: str


@attrs.frozen(kw_only=True)
class IndexEnded(Decision):
    """A group's index ends, because an amendment has removed the group."""

    TOPIC = "index_ended.1"
    index: str
    cause: str


@attrs.frozen(kw_only=True)
class RulebookAdopted(Decision):
    """The family follows another rulebook from this day. `cause` is the id of the amendment."""

    TOPIC = "rulebook_adopted.1"
    rulebook: str
    rule: str
    cause: str


@attrs.frozen(kw_only=True)
class MembershipChange(Decision):
    """A line joins or leaves. `price` is in its own currency, and `rate` converts that into the index's."""

    CHANGE: ClassVar[str]

    index: str
    holding: Holding
    price: float
    rate: float
    rule: str
    cause: str
    evidence: Evidence = attrs.field(eq=False)
    divisor_before: float | None
    divisor_after: float | None

    @property
    def adjustments(self) -> tuple[Adjustment, ...]:
        """The change as one step, so that it can be read like a `HoldingsAdjusted`."""
        security, _, shares, investability, capping = self.holding
        figures = self.price, shares, investability, capping, self.divisor_before, self.divisor_after
        return (Adjustment(security, self.CHANGE, self.rule, self.cause, *figures),)


@attrs.frozen(kw_only=True)
class ConstituentAdded(MembershipChange):
    """A line joins an index."""

    TOPIC, CHANGE = "constituent_added.1", "added"


@attrs.frozen(kw_only=True)
class ConstituentRemoved(MembershipChange):
    """A line leaves an index."""

    TOPIC, CHANGE = "constituent_removed.1", "removed"


@attrs.frozen(kw_only=True)
class HoldingsAdjusted(Decision):
    """A day's weighting steps, in order. They share one event because a quarterly update has thousands."""

    TOPIC = "holdings_adjusted.1"
    index: str
    adjustments: tuple[Adjustment, ...]


@attrs.frozen(kw_only=True)
class WeightsRenewed(HoldingsAdjusted):
    """The lines whose weights were set afresh, and whose factors happened to come out as they were.

    It moves no figure. Like a warning, it is no part of what was published.
    """

    TOPIC = "weights_renewed.1"


@attrs.frozen(kw_only=True)
class Redenominated(Decision):
    """A held line's currency, and its rate into the index's at this open, where either has changed."""

    TOPIC = "redenominated.1"
    security: str
    currency: str
    rate: float


class BoundLimit(NamedTuple):
    """A limit that held weights down. `name` is `each unit`, or a group such as `country US`."""

    name: str
    limit: float
    securities: tuple[str, ...]


@attrs.frozen(kw_only=True)
class LimitsBound(Decision):
    """The evidence of one capping: which limits bound, and on whom."""

    TOPIC = "limits_bound.1"
    index: str
    cause: str
    limits: tuple[BoundLimit, ...] = attrs.field(eq=False)


@attrs.frozen(kw_only=True)
class ReferencePricesUsed(Decision):
    """The evidence of a weighting whose weights were worked out at an earlier close."""

    TOPIC = "reference_prices_used.1"
    index: str
    cause: str
    reference: date = attrs.field(eq=False)
    prices: dict[str, float] = attrs.field(eq=False, repr=False)
    """By security, in US dollars, and adjusted for each corporate action since the reference close."""


@attrs.frozen(kw_only=True)
class ReviewAnnounced(Decision):
    """What a review would do, as seen from this close. Units are lines or companies."""

    TOPIC = "review_announced.1"
    review: str
    effective: date
    indicative: bool
    rule: str
    joining: tuple[str, ...]
    leaving: tuple[str, ...]
    reserve: tuple[str, ...]


@attrs.frozen(kw_only=True)
class ReviewHeld(Decision):
    """A review takes effect. `seats` and `evidence`, the top of each ranking, are by group code."""

    TOPIC = "review_held.1"
    review: str
    rule: str
    seats: dict[str, int]
    evidence: dict[str, Evidence] = attrs.field(eq=False)


@attrs.frozen(kw_only=True)
class ReserveListDrawn(Decision):
    """A new reserve list comes into force. `units` are in order of rank."""

    TOPIC = "reserve_list_drawn.1"
    units: tuple[str, ...]
    rule: str
    cause: str


@attrs.frozen(kw_only=True)
class Warned(Decision):
    """Something that an operator should know about a day. It is no part of what was published."""

    TOPIC = "warned.1"
    index: str
    about: str
    """Its kind, such as `vacancy` or `outside-limits`."""
    message: str
    security: str = ""
    """The line, company, field or country at fault, if there is one."""
    misplaced: float | None = None
    """The part of the index that is at stake, or 1 if that cannot be sized.

    A warning that states it is a finding, and holds its day.
    """


@attrs.frozen(kw_only=True)
class HoldingsStated(Decision):
    """All holdings, stated at the launch and each month, so that no question replays more than a month."""

    TOPIC = "holdings_stated.1"
    holdings: dict[str, tuple[Holding, ...]]
    reserve: tuple[str, ...]


@attrs.frozen(kw_only=True)
class DayOpened(Decision):
    """All of a day's changes have been made. It is the last decision of an open."""

    TOPIC = "day_opened.1"
    indices: tuple[Opening, ...]


@attrs.frozen(kw_only=True)
class DayClosed(Decision):
    """A day's levels.

    `prices` are little-endian doubles for the lines in id order; `rates` are by currency.
    """

    TOPIC = "day_closed.1"
    indices: tuple[Closing, ...]
    prices: bytes = attrs.field(repr=False)
    rates: dict[str, float]


@attrs.frozen(kw_only=True)
class Restated(Decision):
    """Everything that this stream said about `day` and later is superseded by what follows."""

    TOPIC = "restated.1"
    reason: str


COMMENTARY = (Warned, WeightsRenewed)
"""The decisions that only explain a day. A day that differs in nothing else needs no restatement."""

_WARNINGS_CHANGED_IN_FORMAT_3 = (
    "withholding", "capping", "recap", "empty", "outside-limits", "entrant-above-limit", "missing-field",
)  # fmt: skip


def changed_in_format_3(event: Event) -> bool:
    """Whether this is commentary that ledgers of formats 1 and 2 lack, or hold in other words."""
    if isinstance(event, Warned):
        return event.about in _WARNINGS_CHANGED_IN_FORMAT_3
    return isinstance(event, WeightsRenewed)
