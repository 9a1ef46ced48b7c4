"""`backtest`: launch designs in a draft that is never recorded, and step them through the market together.

It is the same replay that `run` makes, so its levels are those of a launch. It writes nothing, and so can
publish nothing. That is why findings are counted here, and hold no day.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import nullcontext
from datetime import date, timedelta
from functools import partial
from operator import attrgetter
from typing import NamedTuple

from groundrules.domain import index_days
from groundrules.domain.errors import InputError
from groundrules.domain.events.recorded import IndexLaunched
from groundrules.domain.market.securities import Market
from groundrules.domain.messages import Message, option
from groundrules.domain.rulebook.model import Rulebook
from groundrules.domain.wording import counted
from groundrules.projections.index_state.snapshot import constituents
from groundrules.projections.read_model.as_known import KnownLedger
from groundrules.projections.read_model.directory import Directory
from groundrules.storage import streams
from groundrules.storage.draft import Draft
from groundrules.storage.store import Store
from ..calculation.inputs import Inputs
from ..calculation.replay import Progress, Replay
from ..calculation.workable import require_known_fields
from ..checks.holds import findings_to_weigh
from ..journal.entry import Entry
from ..publishing.gaps import gaps
from .design import Design
from .held_days import HeldDays, SecondCore
from .results import Backtest, FinalHolding
from .sectors import sector_of

_CLOSES_WORTH_A_SECOND_CORE = 200_000
"""A rough figure. Fewer are checked in about the time that a fork takes."""
_YEARS_WITHOUT_A_LEAVER = timedelta(days=730)
"""Real markets lose several lines in a hundred each year, so two years without one is suspect."""
_GONE_AFTER = timedelta(days=30)
"""A line with no close for this long has left the market. No holiday lasts so long."""


class History(NamedTuple):
    """The facts and closes to run over: a ledger as it stood at one journal entry, and a draft of more."""

    store: Store
    entry: int
    draft: Draft
    directory: Directory
    """It gives the securities' names."""

    @classmethod
    def on_record(cls, known: KnownLedger) -> History:
        """What a ledger held at one moment."""
        return cls(known.store, known.entry, Draft(), known.directory)

    @classmethod
    def drafted(cls, entry: Entry) -> History:
        """What a ledger would hold with an entry that is never committed."""
        return cls(
            entry.store, entry.inputs.entry, entry.events, entry.known.directory.after(entry.events.rows)
        )


def backtest(
    history: History,
    rulebooks: Sequence[Rulebook],
    start: date,
    end: date | None,
    progress: Progress | None = None,
    second_core: SecondCore | None = None,
) -> Backtest:
    """Launch each rulebook at the first close from `start`, and run it. Running indices take no part.

    With `second_core`, the checks of a large draft run there.
    """
    store, entry, draft, directory = history
    result = Backtest()
    facts = Inputs(store, entry, draft)
    first, last = _period(facts, start, end, result.warnings)
    designs = {rulebook.id: Design(rulebook, facts.sessions(rulebook)) for rulebook in _distinct(rulebooks)}
    for rulebook in rulebooks:
        draft.add(streams.LAUNCHES, _launch(facts, rulebook, first, last))
    inputs = Inputs(store, entry, draft).of_drafted_launch()
    # A checkpoint may hold a running index that has the same id as a design, so none is used.
    new_replay = partial(Replay, inputs, designs, resume_by=None)
    is_long = len(draft.priced_dates) * len(inputs.tickers) >= _CLOSES_WORTH_A_SECOND_CORE
    scanning = (
        second_core(partial(findings_to_weigh, inputs, first, last)) if second_core and is_long else None
    )
    with scanning or nullcontext() as scan:
        replay, held = new_replay(), HeldDays(inputs, first, last, scan)
        days = len(list(index_days.index_days(replay.next_day, last)))
        for done in range(1, days + 1):
            for phase in held.step(replay):
                for family, made in phase.items():
                    designs[family].take(made)
            if progress is not None:
                progress(done, days)
        held.finish(new_replay)
    market = replay.view(rulebooks[0].id).market
    _gather(designs, held, result)
    result.holdings.extend(_final_holdings(designs, market, directory, last))
    result.warnings += _survivors_bias(market, first, last)
    result.warnings += _never_reviewed(rulebooks, first, last)
    return result


def _distinct(rulebooks: Sequence[Rulebook]) -> Sequence[Rulebook]:
    ids = [rulebook.id for rulebook in rulebooks]
    if not ids:
        raise InputError("Name at least one rulebook: a built-in name or a TOML file.")
    if repeated := next((each for each in ids if ids.count(each) > 1), None):
        raise InputError(f"Two of the rulebooks have the id {repeated}. Give each an `id` of its own.")
    return rulebooks


def _launch(inputs: Inputs, rulebook: Rulebook, first: date, last: date) -> IndexLaunched:
    """A design's launch, on its first session in the period."""
    require_known_fields(inputs, rulebook)
    if (day := inputs.sessions(rulebook).on_or_after(first)) > last:
        raise InputError(f"The calendar of {rulebook.id} has no session from {first} to {last}.")
    return IndexLaunched(family=rulebook.id, day=day, rulebook=rulebook, currency=rulebook.currency)


def _period(inputs: Inputs, start: date, end: date | None, warnings: list[str]) -> tuple[date, date]:
    """The first and last close: those asked for, as far as there are prices."""
    first_priced, last_priced = inputs.totals.first_priced, inputs.last_priced_day
    if first_priced is None or last_priced is None:
        raise InputError(
            Message(
                "There are no prices. Record some, or name files of securities and prices with ",
                option(data=...),
                ".",
            )
        )
    first = index_days.on_or_after(max(start, first_priced))
    last = min(index_days.on_or_before(end), last_priced) if end else last_priced
    if first > last:
        raise InputError(f"Prices run from {first_priced} to {last_priced}, so that period has no close.")
    if index_days.on_or_after(start) < first:
        warnings.append(f"Prices start on {first_priced}, so the backtest starts there and not on {start}.")
    if gap := next(gaps(inputs, first, last), None):
        last = gap.before
        warnings.append(
            f"There is no close for over a year after {last}, so the backtest ends there. "
            f"The closes of {gap.after} may have a mistyped date."
        )
    elif end and last < index_days.on_or_before(end):
        warnings.append(f"Prices end on {last_priced}, so the backtest ends there and not on {end}.")
    return first, last


def _gather(designs: Mapping[str, Design], held: HeldDays, result: Backtest) -> None:
    for family, design in designs.items():
        for index, closes in design.closes.items():
            row, yearly_returns = design.summary(index, len(held.by_family[family]))
            result.append(row)
            result.yearly_returns.extend(yearly_returns)
            result.levels.extend(closes)
        result.changes.extend(design.changes)
        result.warnings += design.warnings
    for rows in (result.levels, result.changes):
        rows.sort(key=attrgetter("date", "index"))
    result.findings, result.held_days = held.findings, held.count


def _final_holdings(
    designs: Mapping[str, Design], market: Market, directory: Directory, day: date
) -> Iterator[FinalHolding]:
    for design in designs.values():
        for index in design.closes:
            for held in constituents(design.holdings, index, directory, day):
                line = market.lines.number[held.security]
                country, sector = market.country_of(line), sector_of(market.codes_of(line))
                yield FinalHolding(index, held.security, held.name, held.weight, country, sector)


def _survivors_bias(market: Market, first: date, last: date) -> Iterator[str]:
    last_closes = market.last_close[market.last_close >= first.toordinal()]
    if last - first >= _YEARS_WITHOUT_A_LEAVER and not (last_closes < (last - _GONE_AFTER).toordinal()).any():
        yield (
            f"None of the {counted(len(last_closes), 'line')} leaves the market from {first} to {last}. "
            "If the data has only companies that are still listed, it has survivors' bias, "
            "and the returns are too high."
        )


def _never_reviewed(rulebooks: Sequence[Rulebook], first: date, last: date) -> Iterator[str]:
    """Warn of a design that chose its lines or weights once, and then drifted for over a year."""
    for each in rulebooks if (last - first).days > 366 else ():
        chooses = each.selection.policy != "all" or each.screens
        if not each.review and (chooses or each.capping or each.weighting.is_by_formula):
            yield f"{each.id} has no [review], so it is never rebalanced after {first}."
