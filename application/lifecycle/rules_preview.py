"""What a launch or an amendment would give: its constituents, their weights, and what it would leave out."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from datetime import date, timedelta

import attrs

from groundrules.domain import index_days
from groundrules.domain.errors import InputError, Place
from groundrules.domain.events.decisions import Decision, MembershipChange, Warned
from groundrules.domain.events.recorded import IndexLaunched
from groundrules.domain.rulebook.model import Rulebook
from groundrules.domain.seating.left_out import LeftOut
from groundrules.domain.wording import counted
from groundrules.projections.index_state.holdings import FamilyHoldings
from groundrules.projections.index_state.snapshot import constituents
from groundrules.projections.read_model.as_known import KnownLedger
from groundrules.projections.read_model.database import ReadModel
from groundrules.projections.results.rows import Rows
from groundrules.storage.codec import to_builtins
from ..calculation.inputs import Inputs
from ..calculation.replay import Progress, Replay
from ..publishing.gate import Gate, with_cures
from ..publishing.holds import Hold
from ..publishing.replays import holdings_at_open
from ..publishing.restatement import Restatement
from ..publishing.run import trial
from .amend import changed_rules, draft_amend
from .launch import LaunchDraft, problems_placed
from .left_out import left_out_of

_FURTHEST = timedelta(days=731)
"""As for any preview: each day up to it is calculated, and one further ahead is probably mistyped."""


@attrs.frozen
class PreviewedLine:
    """A line that an index would hold or let go. One that leaves has the figures that it had."""

    index: str
    security: str
    name: str | None
    change: str | None
    """`added`, `removed` or `reweighted`; None for a line whose shares and factors stay as they are."""
    rule: str | None
    """The clause by which it would join or leave."""
    weight_before: float | None
    """At the same open without the amendment. A launch has none."""
    weight: float | None
    price: float
    currency: str
    shares: int
    investability: float
    capping: float


@attrs.frozen
class RulesPreview:
    """What a launch or an amendment would do. Nothing is recorded."""

    index: str
    date: date
    summary: str
    constituents: Rows[PreviewedLine]
    left_out: Rows[LeftOut]
    holds: list[Hold]
    """The open findings that would refuse the launch, or hold the amendment's day."""
    warnings: list[str]
    restatements: list[Restatement] = attrs.Factory(list)
    """The published figures that an amendment of a past day would change."""


def preview_launch(
    model: ReadModel, launched: IndexLaunched, places: Sequence[Place], progress: Progress | None = None
) -> RulesPreview:
    """The first close that a launch would make."""
    with problems_placed(places):
        draft = LaunchDraft(model, launched)
        if draft.is_on_record:
            raise InputError(f"{launched.family} was launched on {launched.day} already, on these terms.")
        draft.calculate(None, checked=True, progress=progress)
    after = FamilyHoldings().evolve_all(draft.decisions)
    lines = _lines(draft.entry.known, launched.day, FamilyHoldings(), after, draft.decisions)
    rows = Rows(PreviewedLine, lines)
    summary = f"{draft.summary('Would launch')} Its levels would be in {launched.currency}."
    return RulesPreview(
        launched.family, launched.day, summary, rows, draft.left_out, draft.findings, draft.warnings()
    )


def preview_amend(
    model: ReadModel, index: str, rulebook: Rulebook, on: date, review: bool | None
) -> RulesPreview:
    """The open at which an amendment would take effect, beside the same open without it."""
    entry, amended = draft_amend(model, index, rulebook, on, "A preview", review)
    day, priced = amended.effective, entry.inputs.last_priced_day or amended.effective
    if day > priced + _FURTHEST:
        raise InputError(f"{day} is more than two years after the last closes, so it cannot be previewed.")
    before, *_ = _opening(entry.inputs, entry.inputs, index, day)
    after, decisions, holds, left_out = _opening(entry.drafted, entry.inputs, index, day)
    rows = Rows(PreviewedLine, _lines(entry.known, day, before, after, decisions))
    was, now = ({line for held in each.holdings.values() for line in held} for each in (before, after))
    joining, leaving, held = now - was, was - now, counted(len(now), "constituent")
    earlier = entry.inputs.rulebook_on(index, index_days.shift(day, -1))
    followed = "its amended rulebook" if rulebook.id == earlier.id else rulebook.id
    summary = (
        f"From the open of {day}, {index} would follow {followed}, with {held}: "
        f"{len(joining):,} would join and {len(leaving):,} would leave. The level would not jump."
    )
    if index_days.shift(day, -1) > priced:
        summary += f" That is at the closes of {priced}, and later ones can alter it."
    if rulebook.id == earlier.id:
        summary = " ".join([summary, *changed_rules(to_builtins(earlier), to_builtins(rulebook))])
    warned = [f"{each.index}, {day}: {each.message}" for each in decisions if isinstance(each, Warned)]
    is_late = day <= (entry.known.last_day(index, "open") or date.min)
    restatements = trial(model, [index], None, list(entry.events)).restatements if is_late else []
    return RulesPreview(
        index, day, summary, rows, left_out, holds, [*amended.warnings, *warned], restatements
    )


def _opening(
    inputs: Inputs, recorded: Inputs, family: str, day: date
) -> tuple[FamilyHoldings, list[Decision], list[Hold], Rows[LeftOut]]:
    """A launch at a day's open, with that open's decisions, its findings and the lines left out."""
    eve, gate = index_days.shift(day, -1), Gate(recorded)
    replay = Replay(inputs, [family], eve)
    replay.advance_to(eve)
    if inputs.has_draft:
        gate.weigh_findings(day, day)
    opened = gate.open(replay, attrs.evolve(inputs.day(day), closes=[], rates={}))[family]
    holdings = holdings_at_open(replay, family, (*opened, *replay.close()[family]))
    return holdings, opened, with_cures(recorded, gate.findings(family)), left_out_of(replay, family)


def _lines(
    known: KnownLedger,
    day: date,
    before: FamilyHoldings,
    after: FamilyHoldings,
    decisions: Sequence[Decision],
) -> Iterator[PreviewedLine]:
    rules = {(d.index, d.holding.security): d.rule for d in decisions if isinstance(d, MembershipChange)}
    for index in sorted(before.holdings.keys() | after.holdings.keys()):
        was, now = (
            {line.security: line for line in constituents(holdings, index, known.directory, day)}
            for holdings in (before, after)
        )
        held_before, held_after = (holdings.holdings.get(index, {}) for holdings in (before, after))
        for security, line in (now | {name: line for name, line in was.items() if name not in now}).items():
            old, new = was.get(security), now.get(security)
            is_same = held_before.get(security) == held_after.get(security)
            change = "added" if not old else "removed" if not new else None if is_same else "reweighted"
            yield PreviewedLine(
                index,
                security,
                line.name,
                change,
                rules.get((index, security)),
                old.weight if old else None,
                new.weight if new else None,
                line.price,
                line.currency,
                line.shares,
                line.investability,
                line.capping,
            )
