"""One day of the market as the checks see it, and the base class of a detector."""

# ruff: noqa: RUF009  `column` makes a field with a factory.
from __future__ import annotations

import datetime
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import attrs
import msgspec
import numpy as np

from groundrules.domain import index_days
from groundrules.domain.arrays import Flags, Floats, Numbers, column, padded
from groundrules.domain.facts import Fact, Rename, Security
from groundrules.domain.market.closes import Closes
from groundrules.domain.market.securities import NO_LINE, Market
from groundrules.domain.market.trading_day import DayInputs
from groundrules.domain.messages import Cure
from groundrules.domain.shared_repr import SharedRepr
from ..findings import Exposure, Finding, Nature
from .habits import REGULAR, Habits
from .sessions import Sessions, Venue


class Applied(msgspec.Struct, frozen=True, gc=False):
    """A fact, with its line's price and true shares on either side of it."""

    fact: Fact
    line: int
    before: float
    after: float
    shares_before: float
    shares_after: float
    by_formula: float
    """The price that its terms give, whatever `ex_price` it states."""


class Figures(NamedTuple):
    """Each line's price, true shares and investable part at one moment. Unlisted lines have a part of 0."""

    price: Floats
    shares: Floats
    investable: Floats


class Newcomer(NamedTuple):
    """A ticker's first close, and what came beside it. A figure that is not known is NaN."""

    ticker: str
    line: int
    """NO_LINE if it is no security on record."""
    close: float
    previous_close: float
    volume: float


class Venues:
    """The venues, and the place among them of each line's."""

    def __init__(self, each: list[Venue], of_line: Numbers) -> None:
        self.each, self.of_line = each, of_line
        self._by_venue = (
            np.argsort(of_line.astype(np.min_scalar_type(len(each))), kind="stable")
            if len(each) > 1
            else slice(None)
        )
        self._starts = np.searchsorted(of_line[self._by_venue], np.arange(len(each)))

    def tally(self, lines: Flags) -> Numbers:
        """How many of these lines each venue has."""
        if len(self.each) == 1:
            return np.array([np.count_nonzero(lines)])
        return np.add.reduceat(lines[self._by_venue], self._starts, dtype=np.intp)

    def sums(self, values: Floats) -> Floats:
        """The sum of a column over each venue's lines."""
        return np.add.reduceat(values[self._by_venue], self._starts)


@attrs.define(slots=False, kw_only=True)
class MarketDay:
    """An index day after its close. Columns have a cell for each line; `habits` are those before today."""

    date: datetime.date
    is_due: bool
    """False for a day to come, which has only facts."""
    inputs: DayInputs
    market: Market
    securities: Mapping[str, Security]
    tickers: Sequence[str]
    line_of_ticker: Numbers
    habits: Habits
    sessions: Sessions
    venues: Venues
    facts: list[Applied]
    """In the order in which they applied, without the routine ones."""
    dividends: list[Applied]
    """Ordinary dividends. `after` is the price less the amount, though no price is changed."""
    counts: list[Applied]
    """Routine changes of the share count."""
    idle: list[Applied]
    """Facts about a security that had ended."""
    refused: list[tuple[Fact, int, str]]
    """Facts that cannot apply, each with its line and the rules' objection."""
    yesterday: Figures
    opening: Figures
    floats_before: Floats
    floats: Floats
    """Each line's investable part, whether it is listed or not."""
    states_float: Flags
    closed: Flags
    closed_today: Flags
    """Those whose close is dated today, and not on the weekend before."""
    last_close_day: Numbers
    """The ordinal of each line's last day with a close or a stated price, before today."""
    counted: list[tuple[Closes, Numbers]]
    ignored: dict[int, float]
    """The closes of suspended lines."""
    moves: Floats
    """The logarithm of each close over its adjusted open; 0 where either is lacking."""
    volumes: Floats | None
    gone: dict[int, str]
    """The lines that have left every universe, each with the id of that fact."""
    first_quoted: list[int]
    """The numbers of the tickers that have their first close today."""
    earlier: dict[str, Finding]
    """Recent findings, and those whose figure is still in force, by id."""
    # What one detector tells those after it.
    explained: set[int] = attrs.Factory(set)
    """Lines whose move today is accounted for, or already in doubt."""
    confirmed: set[int] = attrs.Factory(set)
    """Lines whose actions of today the exchange's previous close bears out."""
    silent: Flags = attrs.field()
    """Lines whose market was shut or has not arrived."""
    statuses: dict[str, tuple[str, str | None]] = attrs.Factory(dict)
    """For a venue's key or a pair, unless it arrived as usual: its status, and the holiday's name."""

    latest_rates: dict[str, tuple[float, float | None, datetime.date]] = attrs.Factory(dict)
    """Each pair's latest rate, the one before if that is today's, and its date."""

    @silent.default
    def _none_silent(self) -> Flags:
        return np.zeros(len(self.closed), np.bool_)

    @property
    def eve(self) -> datetime.date:
        """The calendar day before. A figure that today's input replaces was in force until then."""
        return self.date - datetime.timedelta(days=1)

    def name(self, line: int) -> str:
        """A line's id."""
        return self.market.lines.ids[line]

    def close(self, line: int) -> float:
        """A line's close, or its last price if it has none today."""
        price: float = self.market.price.item(line)
        return price

    def last_closed_on(self, line: int) -> datetime.date:
        """The last day before today on which a line had a close or a stated price."""
        return datetime.date.fromordinal(max(self.last_close_day.item(line), 1))

    def beside_closes(self, name: str, *, earliest: bool = False) -> Floats | None:
        """A column of the day's price rows, by line, with NaN where it is not given. None if no row has it.

        A Monday may have the weekend's rows too. The latest counts, unless `earliest` is asked for.
        """
        if all(name not in closes.stored_evidence for closes in self.inputs.closes):
            return None
        if self._has_a_row_for_each_line:
            return self.inputs.closes[0].evidence(name)
        by_line = np.full(len(self.closed), np.nan)
        pairs = list(zip(self.inputs.closes, self.counted, strict=True))
        for recorded, (counted, lines) in pairs[::-1] if earliest else pairs:
            column = recorded.evidence(name)
            if column is not None and counted is not recorded:
                column = column[np.searchsorted(recorded.tickers, counted.tickers)]
            by_line[lines] = np.nan if column is None else column
        return by_line

    @cached_property
    def _has_a_row_for_each_line(self) -> bool:
        """Whether the day's rows are the lines themselves, in order, so that a column needs no sorting."""
        if len(self.counted) != 1 or self.counted[0][0] is not self.inputs.closes[0]:
            return False
        lines = self.counted[0][1]
        return len(lines) == len(self.closed) and not np.count_nonzero(lines[1:] <= lines[:-1])

    @cached_property
    def stated_previous_closes(self) -> Floats | None:
        """The previous close that each line's row states."""
        return self.beside_closes("previous_closes", earliest=True)

    @cached_property
    def newcomers(self) -> list[Newcomer]:
        """The tickers that have their first close today, whether they are on record or not."""
        found = []
        for closes in self.inputs.closes if self.first_quoted else ():
            blank = np.full(len(closes.tickers), np.nan)
            details = closes.details()
            columns = closes.prices, details.get("previous_closes", blank), details.get("volumes", blank)
            for row in np.isin(closes.tickers, self.first_quoted).nonzero()[0].tolist():
                number = closes.tickers.item(row)
                line = self.line_of_ticker.item(number)
                if line == NO_LINE or math.isnan(self.opening.price.item(line)):
                    found.append(Newcomer(self.tickers[number], line, *(each.item(row) for each in columns)))
        return sorted(found)

    def total_move(self, line: int) -> float:
        """A line's move with today's ordinary dividends added back."""
        move: float = self.moves.item(line)
        return move - math.log(max(1 - self.part_paid(line), 1e-9))

    def part_paid(self, line: int) -> float:
        """Today's ordinary dividends, as a part of a line's price."""
        own = (each for each in self.dividends if each.line == line and each.before > 0)
        return sum(1 - each.after / each.before for each in own)

    def paid(self, line: int) -> float:
        """Today's ordinary dividends on each share of a line, as its shares are after today's actions."""
        amount = sum(each.before - each.after for each in self.dividends if each.line == line)
        actions = (each for each in self.facts if each.line == line and each.fact.MOVES_PRICE)
        return amount * math.prod(each.shares_before / each.shares_after for each in actions)

    def in_own_currency(self, line: int, amount: float, currency: str | None) -> float:
        """An amount in a line's currency; NaN if there is no rate."""
        if currency is None:
            return amount
        return amount * (self.market.rates.rate(currency, self.market.currency_of(line)) or math.nan)

    @cached_property
    def live(self) -> Flags:
        """The lines that should go on trading."""
        live = ~self.market.suspended
        live[list(self.gone)] = False
        return live

    @cached_property
    def expected(self) -> Flags:
        """The lines that have a close at nearly every session of their market."""
        return self.live & (self.habits.presence > REGULAR)

    @cached_property
    def currency(self) -> str:
        """The market's main currency: dollars if any line has them, or else the commonest."""
        currencies = self.market.currencies
        if "USD" in currencies.number:
            return "USD"
        return currencies.ids[int(np.bincount(self.market.currency).argmax())]

    @cached_property
    def rates(self) -> Floats:
        """Each line's rate into that currency."""
        return self.market.rates_into(self.currency)

    def values(self, figures: Figures) -> Floats:
        """Each line's investable value; 0 where it has no price or rate."""
        values: Floats = np.nan_to_num(figures.price * figures.shares * figures.investable * self.rates)
        return values

    @cached_property
    def market_values(self) -> tuple[Floats, Floats]:
        """At the close before, and at the open. A line with its first close today is valued at that."""
        price = np.where(np.isnan(self.opening.price), self.market.price, self.opening.price)
        return self.values(self.yesterday), self.values(self.opening._replace(price=price))

    @cached_property
    def weights(self) -> Floats:
        """Each line's part of the whole market's investable value at the open."""
        weights: Floats = self.market_values[1] / (self.market_values[1].sum() or 1)
        return weights

    @cached_property
    def _sorted_moves(self) -> dict[int, Floats]:
        return {}

    def moves_at(self, venue: int | None) -> Floats:
        """The moves of a venue's closes, or of all, in ascending order."""
        if (key := -1 if venue is None else venue) not in self._sorted_moves:
            lines = self.closed if venue is None else self.closed & (self.venues.of_line == venue)
            self._sorted_moves[key] = np.sort(self.moves[lines])
        return self._sorted_moves[key]

    def quote(self, line: int) -> tuple[str, datetime.date]:
        """The ticker and date under which a line's close of today is on record, or should be."""
        return self._quotes.get(line) or (self._newest_ticker(line), self.date)

    def ticker_on_the_eve(self, line: int) -> str:
        """The ticker under which a line's close before today's belongs."""
        ticker = self.quote(line)[0]
        is_new = any(isinstance(each.fact, Rename) and each.fact.ticker == ticker for each in self.facts)
        return self._newest_ticker(line, other_than=ticker) if is_new else ticker

    def _newest_ticker(self, line: int, other_than: str = "") -> str:
        return next((each for each in self.market.tickers_taken(line) if each != other_than), self.name(line))

    @cached_property
    def _quotes(self) -> dict[int, tuple[str, datetime.date]]:
        return {
            line: (self.tickers[number], closes.day)
            for closes, lines in self.counted
            for line, number in zip(lines.tolist(), closes.tickers.tolist(), strict=True)
        }

    @cached_property
    def _earlier_by_subject(self) -> dict[str, list[Finding]]:
        by_subject: dict[str, list[Finding]] = {}
        for finding in reversed(self.earlier.values()):
            by_subject.setdefault(finding.security, []).append(finding)
        return by_subject

    def findings_about(self, subject: str, kinds: Sequence[str], days: float = math.inf) -> Iterator[Finding]:
        """Those raised on so many calendar days before today, the latest first."""
        for finding in self._earlier_by_subject.get(subject, ()):
            if finding.kind in kinds and 0 < (self.date - finding.date).days <= days:
                yield self.earlier[finding.key]

    def exposure(
        self, nature: Nature, line: int, error: float, until: datetime.date | None = None
    ) -> Exposure:
        """An exposure of one line today. A dividend stays in force for as long as it is in the yield."""
        if nature == "income":
            until = self.date + datetime.timedelta(days=365)
        return Exposure(self.date, nature, {self.name(line): error}, until)

    def finding(
        self, kind: str, line: int, basis: object, cause: str, cures: Iterable[Cure], *exposures: Exposure,
        **details: Any,
    ) -> Finding:  # fmt: skip
        """A finding about one line today. The other arguments are those of `Finding.of`."""
        return Finding.of(self.date, self.name(line), kind, basis, cause, cures, *exposures, **details)

    def moves_as_errors(self, lines: Iterable[int]) -> dict[str, float]:
        """By id, the part of its price by which each line is out, if all of today's move is wrong."""
        return {self.name(line): abs(math.expm1(self.moves.item(line))) for line in lines}

    def unknown_error(self, line: int) -> float:
        """The part of its price by which a line may be out: today's move, and at least its usual one."""
        return max(abs(math.expm1(self.moves.item(line))), self.habits.usual_move(line))

    def lapse_goes_on(self, name: str, exposure: Exposure) -> Finding | None:
        """The finding with this id, lasting one more day, if it covered the same input yesterday."""
        earlier = self.earlier.get(name)
        if earlier is None or earlier.exposures[-1].day < index_days.shift(self.date, -1):
            return None
        is_the_same = exposure.errors.keys() <= earlier.exposures[0].errors.keys()
        return earlier.prolonged(exposure) if is_the_same else None


@attrs.define
class Detector(SharedRepr):
    """Looks at each day for some kinds of finding. Its fields are its memory, saved between commands."""

    KINDS: ClassVar[tuple[str, ...]]
    READS_CLOSES_ONLY: ClassVar[bool] = False
    """Whether it skips days to come, which have only facts."""
    MANY_AT_ONCE: ClassVar[str] = ""
    """If set, very many of its findings on one day become one, which says this of the securities."""

    def look(self, day: MarketDay) -> Iterable[Finding]:
        """Today's findings, and earlier ones that today's data rewords, ends or answers."""
        raise NotImplementedError


@attrs.define
class EntrantDetector(Detector):
    """Judges each line once, at its first close as a member of a universe."""

    READS_CLOSES_ONLY = True
    judged: Flags = column(np.bool_)

    def entrants(self, day: MarketDay, *, need_a_rate: bool = False) -> Flags | None:
        """The lines to judge today, or None if there are none. They count as judged from now on."""
        self.judged = padded(self.judged, len(day.closed), False)
        if not (new := day.closed & ~self.judged).any():
            return None
        new &= (day.opening.investable > 0) & (~np.isnan(day.rates) if need_a_rate else True)
        self.judged |= new
        return new if new.any() else None


def named(fact: Fact) -> str:
    """A fact in a few words, such as `the 4-for-1 split E17`."""
    new, held = getattr(fact, "new", None), getattr(fact, "held", None)
    ratio = f"{new:g}-for-{held:g} " if fact.multiplier != 1 and new and held else ""
    return f"the {ratio}{fact.kind.replace('_', ' ')} {fact.id}"
