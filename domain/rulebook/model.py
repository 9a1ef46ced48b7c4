"""A rulebook: the policies that an index follows, their figures and their clause numbers.

A launch stores the whole of it. So a new field needs a default that keeps today's behaviour.
"""

from __future__ import annotations

from typing import Annotated, Literal

import attrs
from msgspec import Meta

from .editions import EDITIONS, NEWEST, Edition

LONGEST_RANKING_LAG = 10
LONGEST_DIVIDEND_WINDOW = 366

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
RankingDate = Literal[
    "month-end-before", "third-friday-of-month-before", "monday-before-third-friday", "calendar-days-before"
]


@attrs.frozen(kw_only=True)
class Investability:
    """`banded` rounds the float up to `bands`; `actual` takes it as it is."""

    policy: Literal["banded", "actual"]
    bands: tuple[PositiveShare, ...] = ()
    low_float: Share
    """Up to here, `banded` rounds to a whole percent and `actual` uses `low_threshold`."""
    threshold: Share
    low_threshold: Share = 0.0


@attrs.frozen(kw_only=True)
class QuarterlyUpdate:
    months: tuple[Month, ...]
    shares_threshold: Share
    months_without_threshold: tuple[Month, ...] = ()


@attrs.frozen(kw_only=True)
class InterimUpdate:
    """Between quarters, a gap of `value` is followed, and so is one of `fraction` and `small_value`."""

    measure: Literal["shares", "investable-shares"]
    value: Dollars
    fraction: Share
    small_value: Dollars = 0.0
    notice_days: Days


@attrs.frozen(kw_only=True)
class FloatScreen:
    minimum: Share
    low_float: Share = 0.0
    low_float_cap: Dollars = 0.0
    low_float_cap_emerging: Dollars = 0.0


@attrs.frozen(kw_only=True)
class LiquidityScreen:
    turnover: Share
    months: Month
    days_with_volume: Count
    failures_to_stay: Annotated[int, Meta(ge=0, le=12)]
    failures_to_enter: Annotated[int, Meta(ge=0, le=12)]


@attrs.frozen(kw_only=True)
class ParentPolicy:
    id: Slug
    developed: tuple[Country, ...]
    emerging: tuple[Country, ...]
    suspension_days: Annotated[int, Meta(ge=1, le=366)]
    investability: Investability
    quarterly: QuarterlyUpdate
    interim: InterimUpdate
    float_screen: FloatScreen
    liquidity_screen: LiquidityScreen | None = None


@attrs.frozen(kw_only=True)
class Sector:
    name: Name
    codes: tuple[Digits, ...]
    """A line belongs here if its classification code starts with one of these."""


@attrs.frozen(kw_only=True)
class Grouping:
    """Groups are sectors, regions, or every sector in every region."""

    by: Classification | None = None
    sectors: dict[Slug, Sector] = attrs.Factory(dict)
    regions: dict[Slug, tuple[Country, ...]] = attrs.Factory(dict)


@attrs.frozen(kw_only=True)
class SeatStep:
    up_to: Count
    seats: Count


@attrs.frozen(kw_only=True)
class Selection:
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


@attrs.frozen(kw_only=True)
class Review:
    months: tuple[Month, ...]
    ranked_at: RankingDate
    days: Annotated[int, Meta(ge=1, le=366)] | None = None
    indicative_at: RankingDate | None = None
    clause: Name = "review"
    indicative_clause: Name | None = None


@attrs.frozen(kw_only=True)
class VacancyRule:
    ranked_days_before: Lag = 0
    """Ranks are those at the close this many index days before the change. 0 is the open."""
    leave_clause: Name = "removal"
    fill_clause: Name = "replacement"


@attrs.frozen(kw_only=True)
class Vacancies:
    other: VacancyRule = VacancyRule()
    merger: VacancyRule | None = None
    takeover: VacancyRule | None = None
    """A merger whose acquirer is no constituent. Left out, it follows `merger`."""
    group_change: VacancyRule | None = None
    region_change: VacancyRule | None = None
    """A change of group by country alone. Left out, it follows `group_change`."""
    waiting: Literal["nobody", "newly-eligible", "new-to-group"] = "nobody"


@attrs.frozen(kw_only=True)
class Challenger:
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
class Challengers:
    acquirer: Challenger | None = None
    group_change: Challenger | None = None
    child: Challenger | None = None
    fast_entry: Challenger | None = None
    newly_eligible: Challenger | None = None


@attrs.frozen(kw_only=True)
class Weighting:
    """How constituents are weighted. `cap` reads its limits and clauses from `Capping`."""

    policy: PolicyName = "cap"
    clause: Name = "weighting"
    recap_notice_days: Days = 5

    @property
    def is_by_cap(self) -> bool:
        return self.policy == "cap"

    @property
    def is_supplied(self) -> bool:
        """Whether a table of weights decides the membership too."""
        return self.policy == "supplied"


@attrs.frozen(kw_only=True)
class GroupLimit:
    """The most that each country may weigh, or each class whose codes share their first `digits`."""

    by: Literal["country", "icb", "icb_legacy", "gcs"]
    digits: Annotated[int, Meta(ge=1, le=8)] | None = None
    limit: PositiveShare


@attrs.frozen(kw_only=True)
class Capping:
    """`flat` holds every weight to `limit`. `stepped` goes on while the large weights total too much."""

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


@attrs.frozen(kw_only=True)
class TotalReturn:
    policy: Literal["none", "ex-date", "annualised"] = "ex-date"
    window_days: Annotated[int, Meta(ge=1, le=LONGEST_DIVIDEND_WINDOW)] = 365
    days_a_year: Count = 260


@attrs.frozen(kw_only=True)
class Hours:
    """Times of day with their zone, such as `02:00 Europe/London`. The latest close counts."""

    open: str = "02:00 Europe/London"
    close: tuple[str, ...] = ("21:10 Europe/London",)


@attrs.frozen(kw_only=True)
class RealTime:
    every_seconds: Annotated[int, Meta(ge=1, le=3600)]
    operating_limit: PositiveShare = 0.05
    firm_share: Share = 0.75


@attrs.frozen(kw_only=True)
class Clauses:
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
class Rulebook:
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
    edition: Annotated[int, Meta(ge=1, le=NEWEST)] = 1
    """A file that states none gets the newest. The default is for launches stored before there were any."""

    @property
    def reading(self) -> Edition:
        return EDITIONS[self.edition]
