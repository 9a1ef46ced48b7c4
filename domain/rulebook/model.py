"""A rulebook: the policies that an index follows, their figures and their clause numbers.

A launch stores the whole of it. So a new field needs a default that keeps today's behaviour.
"""

from __future__ import annotations

from typing import Annotated, Literal

import attrs
from msgspec import Meta

from ..shared_repr import SharedRepr
from .editions import EDITIONS, NEWEST, Edition

LONGEST_RANKING_LAG = 10
"""In index days. The market keeps that many closes' caps, and no built-in rulebook looks back past six."""
LONGEST_DIVIDEND_WINDOW = 366
"""In calendar days. The market forgets older dividends."""
MOST_SESSIONS = 40
"""How far a review's close can be moved from its day: about two months, which is our choice."""

Share = Annotated[float, Meta(ge=0, le=1)]
PositiveShare = Annotated[float, Meta(gt=0, le=1)]
Count = Annotated[int, Meta(ge=1, le=1_000_000)]
Days = Annotated[int, Meta(ge=0, le=366)]
Lag = Annotated[int, Meta(ge=0, le=LONGEST_RANKING_LAG)]
Month = Annotated[int, Meta(ge=1, le=12)]
Dollars = Annotated[float, Meta(ge=0, le=1e18)]
Name = Annotated[str, Meta(min_length=1, max_length=200)]
Slug = Annotated[str, Meta(pattern=r"^[A-Za-z0-9][A-Za-z0-9_-]*\Z", max_length=60)]
Country = Annotated[str, Meta(pattern=r"^[A-Z]{2}\Z")]
Digits = Annotated[str, Meta(pattern=r"^[0-9]{1,8}\Z")]
PolicyName = Annotated[str, Meta(extra={"policy": True})]
"""The name of one of the table's policies in `policies/registry.py`."""
Classification = Literal["icb", "icb_legacy", "gcs"]
Bound = Annotated[float, Meta(ge=-1e18, le=1e18)]
RankingDate = Literal[
    "month-end-before", "third-friday-of-month-before", "monday-before-third-friday", "calendar-days-before"
]
DayOfMonth = Literal[
    "first-session", "last-session",
    "first-monday", "first-tuesday", "first-wednesday", "first-thursday", "first-friday",
    "second-monday", "second-tuesday", "second-wednesday", "second-thursday", "second-friday",
    "third-monday", "third-tuesday", "third-wednesday", "third-thursday", "third-friday",
    "fourth-monday", "fourth-tuesday", "fourth-wednesday", "fourth-thursday", "fourth-friday",
    "last-monday", "last-tuesday", "last-wednesday", "last-thursday", "last-friday",
]  # fmt: skip


@attrs.frozen(kw_only=True)
class Investability(SharedRepr):
    """How a float becomes a factor: `banded` rounds it up to `bands`, and `actual` takes it as it is."""

    policy: Literal["banded", "actual"]
    bands: tuple[PositiveShare, ...] = ()
    low_float: Share
    """Up to here, `banded` rounds to a whole percent and `actual` uses `low_threshold`."""
    threshold: Share
    """How far a float must move before a quarterly update follows it."""
    low_threshold: Share = 0.0


@attrs.frozen(kw_only=True)
class QuarterlyUpdate(SharedRepr):
    """The months in which a parent series catches up with true shares and floats, and runs its screens."""

    months: tuple[Month, ...]
    shares_threshold: Share
    months_without_threshold: tuple[Month, ...] = ()


@attrs.frozen(kw_only=True)
class InterimUpdate(SharedRepr):
    """Which changes of shares or float a parent series follows between its quarterly updates.

    It follows a gap that is worth `value`, or that reaches both `fraction` and `small_value`. With the
    measure `every-change` it follows each one on its effective day, and reads none of the figures.
    """

    measure: Literal["shares", "investable-shares", "every-change"]
    value: Dollars | None = None
    fraction: Share | None = None
    small_value: Dollars = 0.0
    notice_days: Days | None = None


@attrs.frozen(kw_only=True)
class FloatScreen(SharedRepr):
    """A float of `minimum` or less is out. Up to `low_float`, a line also needs a large full cap."""

    minimum: Share
    low_float: Share = 0.0
    low_float_cap: Dollars = 0.0
    low_float_cap_emerging: Dollars = 0.0


@attrs.frozen(kw_only=True)
class LiquidityScreen(SharedRepr):
    """A line must trade `turnover` of its investable shares a month, in all but a few of the last months."""

    turnover: Share
    months: Month
    days_with_volume: Count
    failures_to_stay: Annotated[int, Meta(ge=0, le=12)]
    failures_to_enter: Annotated[int, Meta(ge=0, le=12)]


@attrs.frozen(kw_only=True)
class ParentPolicy(SharedRepr):
    """The rules of a parent series, from which an index takes shares, investability and eligibility."""

    id: Slug
    developed: tuple[Country, ...]
    emerging: tuple[Country, ...]
    suspension_days: Annotated[int, Meta(ge=1, le=366)] | None = None
    """A line that is suspended for more index days than this is deleted. With None, none is."""
    investability: Investability
    quarterly: QuarterlyUpdate
    interim: InterimUpdate
    float_screen: FloatScreen | None = None
    liquidity_screen: LiquidityScreen | None = None
    unclassified: tuple[Country, ...] = ()
    """Countries that the all-cap universe admits without calling them developed or emerging."""


@attrs.frozen(kw_only=True)
class Sector(SharedRepr):
    """A named set of classification codes."""

    name: Name
    codes: tuple[Digits, ...]
    """A line belongs here if its classification code starts with one of these."""


@attrs.frozen(kw_only=True)
class Grouping(SharedRepr):
    """Groups are sectors, regions, or every sector in every region."""

    by: Classification | None = None
    sectors: dict[Slug, Sector] = attrs.Factory(dict)
    regions: dict[Slug, tuple[Country, ...]] = attrs.Factory(dict)


@attrs.frozen(kw_only=True)
class SeatStep(SharedRepr):
    """Under `coverage`, a group that needs `up_to` units to reach the coverage gets `seats`."""

    up_to: Count
    seats: Count


@attrs.frozen(kw_only=True)
class Selection(SharedRepr):
    """Who gets the seats at a launch or review. Figures are for each group, except `total`."""

    policy: PolicyName
    clause: Name = "selection"
    seats: Count | None = None
    total: Count | None = None
    """`largest`: emerging-market units fill the index up to this size."""
    emerging_clause: Name = "emerging-places"
    join_rank: Count | None = None
    stay_rank: Count | None = None
    leave_clause: Name | None = None
    balance_clause: Name | None = None
    coverage: PositiveShare | None = None
    steps: tuple[SeatStep, ...] = ()
    """`coverage`: the first step that holds the count decides. Past the last, `seats` does."""
    reserve: Annotated[int, Meta(ge=0, le=1000)] = 0
    reserve_clause: Name = "reserve-list"
    rank_by: Name | None = None
    """The measure to rank by, at its value from the last review. None is the full cap, as it moves."""
    ascending: bool = False


@attrs.frozen(kw_only=True)
class ScreenRule(SharedRepr):
    """A test of one measure, which a line must pass at a review to be eligible until the next."""

    field: Name
    at_least: Bound | None = None
    at_most: Bound | None = None
    to_stay: Bound | None = None
    """The bound for a line that is a constituent already."""
    one_of: tuple[Name, ...] = ()
    none_of: tuple[Name, ...] = ()
    missing: Literal["fail", "pass"] = "fail"
    clause: Name | None = None

    @property
    def is_numeric(self) -> bool:
        """Whether it compares a figure with a bound, and not a text with a list."""
        return self.at_least is not None or self.at_most is not None


@attrs.frozen(kw_only=True)
class ReviewClose(SharedRepr):
    """One of a review's closes: a day of a month, rolled to a session, and then moved by some sessions."""

    day: DayOfMonth | None = None
    """None is the review's `implemented_at`, and for that close itself the third Friday."""
    month: Annotated[int, Meta(ge=-1, le=0)] = 0
    roll: Literal["previous", "next"] = "previous"
    sessions: Annotated[int, Meta(ge=-MOST_SESSIONS, le=MOST_SESSIONS)] = 0


@attrs.frozen(kw_only=True)
class Review(SharedRepr):
    """When an index is reviewed. Each of its three closes defaults to the one after it."""

    months: tuple[Month, ...] = ()
    ranked_at: RankingDate | ReviewClose | None = None
    days: Annotated[int, Meta(ge=1, le=366)] | None = None
    indicative_at: RankingDate | None = None
    clause: Name = "review"
    indicative_clause: Name | None = None
    weighted_at: ReviewClose | None = None
    implemented_at: ReviewClose | None = None
    reweighting_months: tuple[Month, ...] = ()
    """Further months, in which only the weights are renewed."""


@attrs.frozen(kw_only=True)
class VacancyRule(SharedRepr):
    """How one kind of vacancy is filled."""

    ranked_days_before: Lag = 0
    """Ranks are those at the close this many index days before the change. 0 is the open."""
    leave_clause: Name = "removal"
    fill_clause: Name = "replacement"


@attrs.frozen(kw_only=True)
class Vacancies(SharedRepr):
    """The rule for each kind of vacancy, and who must wait for a review before filling one."""

    other: VacancyRule = VacancyRule()
    merger: VacancyRule | None = None
    takeover: VacancyRule | None = None
    """A merger whose acquirer is no constituent. Left out, it follows `merger`."""
    group_change: VacancyRule | None = None
    region_change: VacancyRule | None = None
    """A change of group by country alone. Left out, it follows `group_change`."""
    waiting: Literal["nobody", "newly-eligible", "new-to-group"] = "nobody"

    @property
    def stated(self) -> dict[str, VacancyRule]:
        """The rules that the rulebook has, by kind of vacancy."""
        keys = attrs.asdict(self, recurse=False)
        return {kind: rule for kind, rule in keys.items() if isinstance(rule, VacancyRule)}


@attrs.frozen(kw_only=True)
class Challenger(SharedRepr):
    """The test by which one kind of outsider can take a seat between reviews."""

    test: PolicyName
    clause: Name = "challenge"
    leave_clause: Name | None = None
    rank: Count | None = None
    share: Share | None = None
    ranked_days_before: Lag = 0
    seatless_days: Lag = 0
    """`child`: it is held without a seat, and challenges this many days after its first close."""
    seatless_clause: Name | None = None


@attrs.frozen(kw_only=True)
class Challengers(SharedRepr):
    """The kinds of outsider that may challenge for a seat, in the order in which they do."""

    acquirer: Challenger | None = None
    group_change: Challenger | None = None
    child: Challenger | None = None
    fast_entry: Challenger | None = None
    newly_eligible: Challenger | None = None

    @property
    def stated(self) -> dict[str, Challenger]:
        """The tests that the rulebook has, by kind of outsider."""
        return {kind: rule for kind, rule in attrs.asdict(self, recurse=False).items() if rule}


@attrs.frozen(kw_only=True)
class Weighting(SharedRepr):
    """How constituents are weighted, before any limits."""

    policy: PolicyName = "cap"
    clause: Name = "weighting"
    recap_notice_days: Days = 5
    by: tuple[Name, ...] = ()
    """`proportional`: the measures whose product gives the weights."""
    rights: Literal["sell", "subscribe"] = "sell"
    """Whether the index sells some rights to pay for the rest, or puts money in to take them all up."""

    @property
    def is_by_cap(self) -> bool:
        """Whether weights follow investable caps, so that factors are 1 unless they are capped."""
        return self.policy == "cap"

    @property
    def is_by_formula(self) -> bool:
        """Whether a formula sets the weights at each review or recap, and they then drift."""
        return self.policy in ("equal", "proportional")

    @property
    def is_supplied(self) -> bool:
        """Whether a table of weights decides the membership too."""
        return self.policy == "supplied"


@attrs.frozen(kw_only=True)
class GroupLimit(SharedRepr):
    """The most that each country may weigh, or each class whose codes share their first `digits`."""

    by: Literal["country", "icb", "icb_legacy", "gcs"]
    digits: Annotated[int, Meta(ge=1, le=8)] | None = None
    limit: PositiveShare


@attrs.frozen(kw_only=True)
class Capping(SharedRepr):
    """The limits on weights. No unit weighs more than `limit`.

    Under `stepped` and `concentration`, the units above `large` also add up to `large_total` at most.
    """

    policy: PolicyName
    limit: PositiveShare
    large: Share | None = None
    large_total: Share | None = None
    steps: tuple[PositiveShare, ...] = ()
    rest: PositiveShare | None = None
    clause: Name = "capping"
    recap_notice_days: Days = 5
    recap_clause: Name = "recap"
    group_limits: tuple[GroupLimit, ...] = ()
    floor: PositiveShare | None = None


@attrs.frozen(kw_only=True)
class TotalReturn(SharedRepr):
    """How dividends enter the total return."""

    policy: Literal["none", "ex-date", "ex-date-close", "annualised"] = "ex-date"
    window_days: Annotated[int, Meta(ge=1, le=LONGEST_DIVIDEND_WINDOW)] = 365
    days_a_year: Count = 260


@attrs.frozen(kw_only=True)
class Hours(SharedRepr):
    """Times of day with their zone, such as `02:00 Europe/London`. The latest close counts."""

    open: str = "02:00 Europe/London"
    close: tuple[str, ...] = ("21:10 Europe/London",)


@attrs.frozen(kw_only=True)
class RealTime(SharedRepr):
    """How often values are published during the day, and when one is held or marked as partial."""

    every_seconds: Annotated[int, Meta(ge=1, le=3600)]
    operating_limit: PositiveShare = 0.05
    firm_share: Share = 0.75


@attrs.frozen(kw_only=True)
class Clauses(SharedRepr):
    """The clause to cite for what the parent series or a board decides."""

    corporate_action: Name = "corporate-action"
    quarterly_shares: Name = "quarterly-update"
    quarterly_float: Name = "quarterly-update"
    interim_update: Name = "interim-update"
    weighting: Name = "parent-weighting"
    float_screen: Name | None = None
    liquidity_screen: Name | None = None
    suspension: Name | None = None
    lines: Name = "lines"
    exception: Name = "exception"
    amendment: Name = "amendment"
    country_status: Name = "country-status"


@attrs.frozen(kw_only=True)
class Rulebook(SharedRepr):
    """All the rules of one launch. docs/rulebook-keys.md describes each key."""

    id: Slug
    name: Name
    parent: ParentPolicy
    universe: Literal["all-cap", "developed", "multinational"] = "all-cap"
    countries: tuple[Country, ...] = ()
    """Only these countries of the parent's table. Empty means all of them."""
    excluded_codes: dict[Classification, tuple[Digits, ...]] = attrs.Factory(dict)
    unit: Literal["line", "company", "company-largest-line"] = "line"
    publish: Literal["whole", "groups", "both"] = "whole"
    currency: Annotated[str, Meta(pattern=r"^[A-Z]{3}\Z")] = "USD"
    base: Annotated[float, Meta(ge=1e-9, le=1e12)] = 1000.0
    stale_days: Count = 10
    total_return: TotalReturn = TotalReturn()
    groups: Grouping = attrs.Factory(Grouping)
    selection: Selection
    review: Review | None = None
    vacancies: Vacancies = Vacancies()
    challengers: Challengers = Challengers()
    capping: Capping | None = None
    hours: Hours = Hours()
    real_time: RealTime | None = None
    clauses: Clauses = Clauses()
    weighting: Weighting = Weighting()
    fixing: Slug | None = None
    """The named exchange rates that its levels prefer."""
    calendar: Country | None = None
    """The country whose market closures decide the index's sessions."""
    screens: tuple[ScreenRule, ...] = ()
    edition: Annotated[int, Meta(ge=1, le=NEWEST)] = 1
    """No file can state it: loading sets the newest. The default is for launches stored without one."""

    @property
    def reading(self) -> Edition:
        """The switches of its edition."""
        return EDITIONS[self.edition]

    @property
    def measures(self) -> tuple[str, ...]:
        """Each measure that it screens, ranks or weights by."""
        named = (*(screen.field for screen in self.screens), self.selection.rank_by, *self.weighting.by)
        return tuple(dict.fromkeys(filter(None, named)))
